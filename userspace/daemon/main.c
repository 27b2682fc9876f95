// SPDX-License-Identifier: MIT
/* shotclockd: starts the parts, runs the loop and stops them. */
#include <fcntl.h>
#include <getopt.h>
#include <malloc.h>
#include <sched.h>
#include <signal.h>
#include <string.h>
#include <sys/file.h>
#include <sys/prctl.h>

#include "daemon/daemon.h"
#include "journal/records.h"
#include "lib/rendezvous.h"
#include "os/files.h"
#include "sim/confine.h"
#include "util/version.h"

#define HEAP_BYTES (128 << 20)

static const char help[] =
	"Usage: shotclockd [OPTION]...\n"
	"\n"
	"Labels the pulses, feeds chrony and tags shots. It stays in the\n"
	"foreground, logs to standard error, and reloads on SIGHUP.\n"
	"\n"
	"  --config FILE  instead of " CONFIG_DEFAULT_PATH "\n"
	"  --check        only test the configuration\n"
	"  --version\n";

static void on_tick(evutil_socket_t fd UNUSED, short what UNUSED, void *context)
{
	struct daemon *daemon = context;
	struct input tick = { .kind = INPUT_TICK, .at = intake_now(daemon) };

	daemon->ticks++;
	intake_input(daemon, &tick);
	run_tick(daemon);
	listeners_tick(daemon);
	sources_tick(daemon);
	settings_tick(daemon);
	recorder_tick(daemon->recorder, daemon->sink.now);
	services_tick();
}

static void on_signal(evutil_socket_t number, short what UNUSED, void *context)
{
	struct daemon *daemon = context;

	if (number == SIGHUP)
		settings_reload(daemon);
	else
		event_base_loopbreak(daemon->host.base);
}

/* The lock lasts as long as the process. */
static int claim_run_folder(struct error *err)
{
	int fd = make_folders(run_folder()) ?
			 -1 :
			 open(run_folder(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	int lock =
		fd < 0 ? -1 :
			 openat(fd, "lock", O_RDWR | O_CREAT | O_CLOEXEC, 0600);

	if (lock < 0)
		return error_set(
			err,
			"%s: %s; run as root or as its owner, or set SHOTCLOCK_RUN_DIR",
			run_folder(), strerror(errno));
	close(fd);
	if (flock(lock, LOCK_EX | LOCK_NB))
		return error_set(err, "%s: another shotclockd is running",
				 run_folder());
	return 0;
}

static void raise_priority(const struct config *config)
{
	struct sched_param wanted = { (int)config_int(config, "daemon",
						      "priority") };

	if (wanted.sched_priority && sched_setscheduler(0, SCHED_FIFO, &wanted))
		log_info(
			"no real-time priority (%s): under load, shots may be published later; their times are the same",
			strerror(errno));
}

/*
 * A thread that is stuck on SQLite's mapped index, as on a stalled disk, blocks
 * every brk() and mmap() of the process. So the heap takes its addresses now,
 * for all that can wait in memory. They cost nothing until they are used.
 */
static void reserve_heap(void)
{
#ifdef M_TOP_PAD
	void *volatile beyond_the_heap;

	prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0);
	mallopt(M_MMAP_MAX, 0);
	mallopt(M_TRIM_THRESHOLD, -1);
	mallopt(M_TOP_PAD, HEAP_BYTES);
	beyond_the_heap = malloc(1 << 20);
	free(beyond_the_heap);
#endif
}

static int open_journal(struct daemon *daemon, struct error *err)
{
	const char *path = config_text(daemon->config, "journal", "path");

	daemon->recovery.numbers = numbers_open(path, err);
	if (!daemon->recovery.numbers)
		return -1;
	daemon->host.journal = journal_writer_start(path, JOURNAL_LIVE, err);
	if (!daemon->host.journal)
		return -1;
	journal_end_alarms(daemon->host.journal, host_now(&daemon->host));
	daemon->host.stream = stream_server_start(path, err);
	return daemon->host.stream ? 0 : -1;
}

static int start(struct daemon *daemon, struct error *err)
{
	struct host *host = &daemon->host;

	daemon->config = config_create();
	intake_start(daemon);
	daemon->alarms.sink = &daemon->sink;
	host->config = daemon->config;
	host->alarms = &daemon->alarms;
	daemon->recovery.host = host;
	reserve_heap();
	settings_apply(daemon);
	settings_load_leaps(daemon);
	daemon->simulated = is_simulated(daemon->config);
	if (claim_run_folder(err) || confine_run(daemon->config, err) ||
	    open_journal(daemon, err))
		return -1;
	daemon->calls = calls_start(host->base, services_find, daemon, err);
	if (!daemon->calls)
		return -1;
	raise_priority(daemon->config);
	daemon->recorder =
		recorder_start(daemon->config, &daemon->leaps, &daemon->alarms);
	listeners_start(daemon);
	run_start(daemon);
	return services_start(daemon, err);
}

static int stop(struct daemon *daemon)
{
	struct error err;
	int status = 0;

	run_stop(daemon);
	calls_stop(daemon->calls);
	listeners_stop(daemon);
	recorder_stop(daemon->recorder);
	stream_server_stop(daemon->host.stream);
	if (daemon->host.journal &&
	    journal_writer_stop(daemon->host.journal, &err)) {
		log_error("%s", err.text);
		status = -1;
	}
	numbers_close(daemon->recovery.numbers);
	core_destroy(daemon->core);
	core_setup_destroy(&daemon->setup);
	config_destroy(daemon->config);
	return status;
}

static int serve(struct daemon *daemon)
{
	static const int signals[] = { SIGTERM, SIGINT, SIGHUP };
	struct event *events[ARRAY_SIZE(signals) + 1];
	struct event_base *base = event_base_new();
	struct timeval tick = timeval_of(TICK_NS);
	struct error err;
	int status;

	daemon->host.base = base;
	event_base_priority_init(base, 2);
	signal(SIGPIPE, SIG_IGN);
	signal(SIGXFSZ, SIG_IGN);
	events[0] = event_new(base, -1, EV_PERSIST, on_tick, daemon);
	event_add(events[0], &tick);
	for (size_t i = 0; i < ARRAY_SIZE(signals); i++) {
		events[i + 1] =
			evsignal_new(base, signals[i], on_signal, daemon);
		event_add(events[i + 1], NULL);
	}
	status = start(daemon, &err);
	if (status)
		log_error("%s", err.text);
	else
		event_base_dispatch(base);
	status |= stop(daemon);
	for (size_t i = 0; i < ARRAY_SIZE(events); i++)
		event_free(events[i]);
	event_base_free(base);
	return status;
}

int main(int argc, char **argv)
{
	static const struct option options[] = {
		{ "config", required_argument, NULL, 'f' },
		{ "check", no_argument, NULL, 'c' },
		{ "help", no_argument, NULL, 'h' },
		{ "version", no_argument, NULL, 'v' },
		{ NULL, 0, NULL, 0 },
	};
	static struct daemon daemon = { .config_path = CONFIG_DEFAULT_PATH };
	bool only_check = false;
	int option, status = 0;
	struct error err;

	while ((option = getopt_long(argc, argv, "h", options, NULL)) != -1) {
		if (option == 'h' || option == 'v')
			return fputs(option == 'h' ?
					     help :
					     "shotclockd " SHOTCLOCK_VERSION
					     "\n",
				     stdout) < 0;
		if (option == 'f')
			daemon.config_path = optarg;
		else if (option == 'c')
			only_check = true;
		else
			break;
	}
	/* `shotclockd --check FILE` is what people try. */
	if (only_check && option == -1 && optind == argc - 1)
		daemon.config_path = argv[optind++];
	if (option != -1 || optind < argc) {
		fputs(help, stderr);
		return 2;
	}
	daemon.written = settings_read(daemon.config_path, &err);
	if (!daemon.written) {
		log_error("%s", err.text);
		return EXIT_FAILURE;
	}
	if (only_check)
		printf("%s: good\n", daemon.config_path);
	else
		status = serve(&daemon);
	config_destroy(daemon.written);
	return status ? EXIT_FAILURE : EXIT_SUCCESS;
}
