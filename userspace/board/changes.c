// SPDX-License-Identifier: MIT
#include "board/changes.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "os/files.h"

#define FILE_BYTES_MAX (1 << 20)

struct changes changes_begin(const struct board *board)
{
	return (struct changes){ board, .files = QUEUE_OF(struct change) };
}

void changes_end(struct changes *changes)
{
	for (size_t i = 0; i < changes->files.count; i++) {
		struct change *change = queue_at(&changes->files, i);

		free(change->path);
		free(change->before.bytes);
		free(change->after.bytes);
	}
	queue_clear(&changes->files);
}

void changes_fail(struct changes *changes, const char *format, ...)
{
	struct error *trouble = &changes->trouble;
	va_list args;

	va_start(args, format);
	if (!trouble->text[0])
		vsnprintf(trouble->text, sizeof(trouble->text), format, args);
	va_end(args);
}

static const char *cause(int code)
{
	return code == EACCES ? "permission denied; run this with sudo" :
				strerror(code);
}

static struct content read_content(struct changes *changes, const char *path)
{
	char *full = xasprintf("%s%s", changes->board->root, path);
	struct content content = { 0 };
	FILE *file = fopen(full, "re");

	if (file) {
		content.bytes = xalloc(FILE_BYTES_MAX + 1);
		content.size = fread(content.bytes, 1, FILE_BYTES_MAX, file);
		if (!feof(file))
			changes_fail(changes, "%s: %s", full,
				     cause(ferror(file) ? errno : EFBIG));
		fclose(file);
	} else if (errno != ENOENT) {
		changes_fail(changes, "%s: %s", full, cause(errno));
	}
	free(full);
	return content;
}

static struct change *find_change(const struct changes *changes,
				  const char *path)
{
	for (size_t i = 0; i < changes->files.count; i++) {
		struct change *change = queue_at(&changes->files, i);

		if (!strcmp(change->path, path))
			return change;
	}
	return NULL;
}

struct content changes_read(struct changes *changes, const char *path)
{
	const struct change *change = find_change(changes, path);
	struct content copy;

	if (!change)
		return read_content(changes, path);
	copy = change->after;
	if (copy.bytes)
		copy.bytes =
			memcpy(xalloc(copy.size + 1), copy.bytes, copy.size);
	return copy;
}

bool content_equal(struct content a, struct content b)
{
	if (!a.bytes || !b.bytes)
		return a.bytes == b.bytes;
	return a.size == b.size && !memcmp(a.bytes, b.bytes, a.size);
}

static bool is_text(struct content content)
{
	return !content.bytes || strlen(content.bytes) == content.size;
}

void changes_put(struct changes *changes, const char *path,
		 struct content after)
{
	struct change *earlier = find_change(changes, path);
	struct change change = { .after = after };

	if (earlier) {
		free(earlier->after.bytes);
		earlier->after = after;
		return;
	}
	change.before = read_content(changes, path);
	if (content_equal(change.before, after)) {
		free(change.before.bytes);
		free(after.bytes);
		return;
	}
	change.path = xstrdup(path);
	queue_push(&changes->files, &change);
}

void changes_put_text(struct changes *changes, const char *path,
		      const char *text)
{
	changes_put(changes, path,
		    (struct content){ xstrdup(text), strlen(text) });
}

void changes_edit(struct changes *changes, const char *path, edit_fn *edit,
		  const void *context)
{
	struct content old = changes_read(changes, path), new = { 0 };
	FILE *out = open_memstream(&new.bytes, &new.size);
	char nothing[] = "";

	if (!out || !is_text(old))
		changes_fail(changes,
			     "%s: it is not plain text; save it as UTF-8",
			     path);
	if (out) {
		edit(out, old.bytes ?: nothing, context);
		fclose(out);
	}
	if (old.bytes || new.size)
		changes_put(changes, path, new);
	else
		free(new.bytes);
	free(old.bytes);
}

char *next_row(char **rest)
{
	return *rest && **rest ? strsep(rest, "\n") : NULL;
}

const char *row_after(const char *row, const char *start)
{
	row += strspn(row, " \t");
	return strncmp(row, start, strlen(start)) ? NULL : row + strlen(start);
}

static const char *skip_row(const char *text)
{
	text += strcspn(text, "\n");
	return text + (*text == '\n');
}

static void show_rows(FILE *out, char sign, const char *from, const char *to)
{
	for (; from < to; from = skip_row(from))
		fprintf(out, "  %c %.*s\n", sign, (int)strcspn(from, "\r\n"),
			from);
}

/* How many rows of @text come before one like @row; SIZE_MAX if none is. */
static size_t rows_before(const char *text, const char *row)
{
	size_t length = strcspn(row, "\n");

	for (size_t count = 0; *text; text = skip_row(text), count++)
		if (strcspn(text, "\n") == length && !memcmp(text, row, length))
			return count;
	return SIZE_MAX;
}

/* Where the two differ, the row whose like is nearer is the one that stays. */
static void show_difference(FILE *out, const char *old, const char *new)
{
	while (*old && *new) {
		size_t added = rows_before(new, old);

		if (!added) {
			old = skip_row(old);
			new = skip_row(new);
		} else if (added < rows_before(old, new)) {
			show_rows(out, '+', new, skip_row(new));
			new = skip_row(new);
		} else {
			show_rows(out, '-', old, skip_row(old));
			old = skip_row(old);
		}
	}
	show_rows(out, '-', old, old + strlen(old));
	show_rows(out, '+', new, new + strlen(new));
}

void changes_show(const struct changes *changes, FILE *out)
{
	for (size_t i = 0; i < changes->files.count; i++) {
		const struct change *change = queue_at(&changes->files, i);

		fprintf(out, "%s %s\n",
			!change->before.bytes ? "Create" :
			change->after.bytes   ? "Change" :
						"Remove",
			change->path);
		if (change->after.bytes && is_text(change->before) &&
		    is_text(change->after))
			show_difference(out, change->before.bytes ?: "",
					change->after.bytes);
	}
}

/* FAT keeps neither owners nor modes, so those may fail. */
static int fill(int fd, struct content content, const char *like)
{
	struct stat old = { .st_mode = 0644 };

	if (!stat(like, &old) && fchown(fd, old.st_uid, old.st_gid))
		old.st_mode |= S_IRUSR;
	fchmod(fd, old.st_mode & ACCESSPERMS);
	return write_all(fd, content.bytes, content.size) ?: fsync(fd);
}

static int replace(const char *path, struct content content)
{
	char *draft = xasprintf("%s.XXXXXX", path);
	int fd = make_folders_for(path) ? -1 : mkostemp(draft, O_CLOEXEC);
	int code = fd < 0 || fill(fd, content, path) || rename(draft, path) ?
			   errno :
			   0;

	if (fd >= 0 && code)
		unlink(draft);
	if (fd >= 0)
		close(fd);
	free(draft);
	return code;
}

static int apply(const char *root, const struct change *change,
		 struct error *err)
{
	char *full = xasprintf("%s%s", root, change->path);
	char *real = realpath(full, NULL);
	int code;

	if (!change->after.bytes)
		code = unlink(full) ? errno : 0;
	else if (real && *root &&
		 (!row_after(real, root) || real[strlen(root)] != '/'))
		code = EXDEV; /* a link that leads out of the root */
	else
		code = replace(real ?: full, change->after);
	if (code)
		error_set(err, "%s: %s", full, cause(code));
	free(real);
	free(full);
	return code ? -1 : 0;
}

int changes_apply(const struct changes *changes, struct error *err)
{
	if (changes->trouble.text[0])
		return error_set(err, "%s", changes->trouble.text);
	for (size_t i = 0; i < changes->files.count; i++)
		if (apply(changes->board->root, queue_at(&changes->files, i),
			  err))
			return -1;
	return 0;
}
