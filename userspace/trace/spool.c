// SPDX-License-Identifier: MIT
#include "trace/spool.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "os/clocks.h"
#include "os/files.h"
#include "os/thread.h"
#include "os/wear.h"
#include "trace/tail.h"
#include "util/queue.h"

#define CHUNK_BYTES 16384
#define WAITING_BYTES_MAX (32 << 20)
#define FILES_MAX 2000
#define TAIL_BYTES_MAX (512 << 10)
#define URGENT_SHARE 2
#define SPACING_NS (20 * NS_PER_MS)

struct chunk {
	char *text;
	size_t size;
	bool is_head, urgent;
};

struct spool {
	char *folder;
	int64_t folder_bytes, file_bytes;
	pthread_t thread;
	int fd; /* the thread's, as are: */
	char *path;
	struct tail tail;
	int64_t started_ns, written_ns;
	bool tail_is_urgent;

	pthread_mutex_t lock; /* for all that follows */
	pthread_cond_t work;
	struct queue chunks;
	size_t waiting_bytes;
	int64_t due_ns, earliest_ns;
	bool stopping, overflowed;
	struct error trouble;
};

/* Returns the number for the next file. */
static long make_room(const struct spool *spool, int64_t needed_bytes)
{
	char *pattern =
		xasprintf("%s/[0-9][0-9][0-9][0-9][0-9][0-9][0-9][0-9].trace",
			  spool->folder);
	glob_t found = { 0 };
	long last = 0;

	glob(pattern, 0, NULL, &found);
	for (size_t kept = 0; kept < found.gl_pathc; kept++) {
		const char *path = found.gl_pathv[found.gl_pathc - 1 - kept];
		struct stat status;

		if (!kept)
			last = strtol(strrchr(path, '/') + 1, NULL, 10);
		if (!stat(path, &status))
			needed_bytes += status.st_size;
		if (needed_bytes > spool->folder_bytes || kept + 1 >= FILES_MAX)
			unlink(path);
	}
	globfree(&found);
	free(pattern);
	return last + 1;
}

static void name_file(struct spool *spool, long number)
{
	free(spool->path);
	spool->path = xasprintf("%s/%08ld.trace", spool->folder, number);
}

static void close_file(struct spool *spool)
{
	close(spool->fd);
	spool->fd = -1;
	if (!spool->tail.offset)
		unlink(spool->path);
}

/* Like those below, it returns 0 or an errno. */
static int write_tail(struct spool *spool)
{
	struct tail *tail = &spool->tail;
	int code;

	spool->written_ns = clock_ns(CLOCK_MONOTONIC);
	spool->tail_is_urgent = false;
	if (!write_all(spool->fd, tail->text, tail->size)) {
		tail_restart(tail, tail->number,
			     tail->offset + (off_t)tail->size);
		return 0;
	}
	code = errno;
	/* Half a line would end a replay. */
	if (ftruncate(spool->fd, tail->offset))
		code = errno;
	close_file(spool);
	return code;
}

static void end_file(struct spool *spool)
{
	if (spool->fd >= 0 && !write_tail(spool))
		close_file(spool);
}

/* Gives the last daemon's file the tail that it had no time to write. */
static void complete_last_file(struct spool *spool)
{
	spool->tail = tail_open();
	if (!spool->tail.size || !spool->tail.offset)
		return;
	name_file(spool, spool->tail.number);
	spool->fd = open(spool->path, O_WRONLY | O_NOFOLLOW | O_CLOEXEC);
	if (spool->fd < 0)
		return;
	if (lseek(spool->fd, 0, SEEK_END) == spool->tail.offset)
		end_file(spool);
	else
		close_file(spool);
}

static int begin_file(struct spool *spool, size_t head_size)
{
	long number;

	end_file(spool);
	number = make_room(spool, (int64_t)head_size + spool->file_bytes);
	name_file(spool, number);
	tail_restart(&spool->tail, number, 0);
	if (make_folders(spool->folder))
		return errno;
	spool->fd = open(spool->path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
			 0644);
	return spool->fd < 0 ? errno : 0;
}

static bool tail_is_due(const struct spool *spool)
{
	int64_t wait_ns = wear_wait_ns(spool->written_ns - spool->started_ns);

	if (spool->tail_is_urgent)
		wait_ns /= URGENT_SHARE;
	return spool->tail.size >= TAIL_BYTES_MAX ||
	       clock_ns(CLOCK_MONOTONIC) >= spool->written_ns + wait_ns;
}

static int write_chunk(struct spool *spool, const struct chunk *chunk)
{
	int code = chunk->is_head ? begin_file(spool, chunk->size) : 0;

	if (spool->fd < 0)
		return code;
	tail_add(&spool->tail, chunk->text, chunk->size);
	spool->tail_is_urgent |= chunk->urgent;
	return chunk->is_head || tail_is_due(spool) ? write_tail(spool) : 0;
}

/* Called with the lock held, and lets go of it meanwhile. */
static void flush(struct spool *spool)
{
	spool->due_ns = 0;
	for (size_t left = spool->chunks.count; left; left--) {
		struct chunk chunk =
			*(struct chunk *)queue_at(&spool->chunks, 0);
		int code;

		queue_pop(&spool->chunks);
		spool->waiting_bytes -= chunk.size;
		pthread_mutex_unlock(&spool->lock);
		code = write_chunk(spool, &chunk);
		free(chunk.text);
		pthread_mutex_lock(&spool->lock);
		if (code)
			error_set(&spool->trouble, "%s: %s", spool->path,
				  strerror(code));
		else if (chunk.is_head && !spool->overflowed)
			spool->trouble.text[0] = '\0';
	}
	spool->earliest_ns = clock_ns(CLOCK_MONOTONIC) + SPACING_NS;
}

static void *run(void *argument)
{
	struct spool *spool = argument;

	complete_last_file(spool);
	pthread_mutex_lock(&spool->lock);
	while (!spool->stopping) {
		int64_t due_ns = MAX(spool->due_ns, spool->earliest_ns);

		if (!spool->due_ns)
			pthread_cond_wait(&spool->work, &spool->lock);
		else if (clock_ns(CLOCK_MONOTONIC) < due_ns)
			wait_until(&spool->work, &spool->lock, due_ns);
		else
			flush(spool);
	}
	flush(spool);
	pthread_mutex_unlock(&spool->lock);
	return NULL;
}

struct spool *spool_start(const char *folder, int64_t folder_bytes,
			  int64_t file_bytes)
{
	struct spool *spool = xalloc(sizeof(*spool));

	spool->folder = xstrdup(folder);
	spool->folder_bytes = folder_bytes;
	spool->file_bytes = file_bytes;
	spool->fd = -1;
	spool->started_ns = clock_ns(CLOCK_MONOTONIC);
	spool->chunks = QUEUE_OF(struct chunk);
	lock_init(&spool->lock);
	pthread_cond_init(&spool->work, NULL);
	spool->thread = thread_start("recorder", run, spool);
	return spool;
}

void spool_stop(struct spool *spool)
{
	pthread_mutex_lock(&spool->lock);
	spool->stopping = true;
	pthread_cond_signal(&spool->work);
	pthread_mutex_unlock(&spool->lock);
	pthread_join(spool->thread, NULL);
	end_file(spool);
	tail_close(&spool->tail);
	queue_clear(&spool->chunks);
	free(spool->path);
	free(spool->folder);
	free(spool);
}

static bool admit(struct spool *spool, size_t size, int64_t delay_ns)
{
	int64_t due_ns = clock_ns(CLOCK_MONOTONIC) + delay_ns;

	if (spool->overflowed || spool->waiting_bytes > WAITING_BYTES_MAX) {
		if (!spool->overflowed)
			error_set(&spool->trouble, "%s: the disk is too slow",
				  spool->folder);
		spool->overflowed = true;
		return false;
	}
	spool->waiting_bytes += size;
	if (!spool->due_ns || due_ns < spool->due_ns) {
		spool->due_ns = due_ns;
		pthread_cond_signal(&spool->work);
	}
	return true;
}

void spool_begin(struct spool *spool, char *head, size_t size)
{
	pthread_mutex_lock(&spool->lock);
	spool->overflowed = false;
	if (admit(spool, size, 0))
		queue_push(&spool->chunks,
			   &(struct chunk){ head, size, .is_head = true });
	else
		free(head);
	pthread_mutex_unlock(&spool->lock);
}

static struct chunk *chunk_with_room(struct spool *spool, size_t size)
{
	struct queue *chunks = &spool->chunks;
	struct chunk *last =
		chunks->count ? queue_at(chunks, chunks->count - 1) : NULL;

	if (last && !last->is_head && last->size + size <= CHUNK_BYTES)
		return last;
	queue_push(chunks,
		   &(struct chunk){
			   .text = xrealloc(NULL, MAX(size, CHUNK_BYTES)) });
	return queue_at(chunks, chunks->count - 1);
}

void spool_write(struct spool *spool, const char *text, size_t size,
		 bool urgent)
{
	pthread_mutex_lock(&spool->lock);
	if (admit(spool, size, urgent ? 0 : NS_PER_S)) {
		struct chunk *chunk = chunk_with_room(spool, size);

		memcpy(chunk->text + chunk->size, text, size);
		chunk->size += size;
		chunk->urgent |= urgent;
	}
	pthread_mutex_unlock(&spool->lock);
}

bool spool_trouble(struct spool *spool, struct error *why)
{
	pthread_mutex_lock(&spool->lock);
	*why = spool->trouble;
	pthread_mutex_unlock(&spool->lock);
	return why->text[0];
}
