// SPDX-License-Identifier: MIT
/* Makes a referee of chronyd's NTP servers. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "os/clocks.h"
#include "refclock/inquiry.h"
#include "service/service.h"
#include "util/json.h"

#define OPINION_TICKS 8
/* chronyd hears from a server about once a minute, or less often. */
#define ASK_TICKS 32
#define ASK_TICKS_IF_NONE 128
#define ANSWER_KEPT_NS (20 * NS_PER_S)

struct servers {
	struct host *host;
	int link;
	bool asking;
	int64_t ticks, next_ask;
	struct raw_time latest; /* input */
	struct answer answer;
};

static void follow_chronyd(struct servers *servers)
{
	if (recv(servers->link, &servers->answer, sizeof(servers->answer),
		 MSG_DONTWAIT) > 0) {
		servers->asking = false;
		servers->next_ask =
			servers->ticks + (servers->answer.consensus.servers ?
						  ASK_TICKS :
						  ASK_TICKS_IF_NONE);
	}
	if (alarm_is_active(servers->host->alarms, "no-chrony")) {
		servers->answer = (struct answer){ 0 };
		servers->next_ask = 0;
	} else if (!servers->asking && servers->ticks >= servers->next_ask) {
		servers->asking = send(servers->link, "?", 1,
				       MSG_DONTWAIT | MSG_NOSIGNAL) > 0;
	}
}

/* It is carried on by the raw clock, whatever befalls the system clock. */
static void give_opinion(struct servers *servers)
{
	const struct answer *answer = &servers->answer;
	struct input input = { .kind = INPUT_OPINION, .at = servers->latest };
	int64_t ago_ns = raw_diff(host_now(servers->host), input.at);
	int64_t age_ns =
		clock_ns(CLOCK_MONOTONIC_RAW) - ago_ns - answer->raw_ns;
	struct utc_time then = { .ns = answer->utc_ns };
	const struct leap_table *leaps = core_leaps(servers->host->core);
	struct tai_time tai = tai_from_utc(leaps, then);

	if (!answer->consensus.found || llabs(age_ns) > ANSWER_KEPT_NS)
		return;
	tai.ns += age_ns;
	input.opinion = (struct opinion){
		utc_from_tai(leaps, tai),
		answer->error_ns + (int64_t)(ANSWER_KEPT_NS * CRYSTAL_ERROR),
	};
	host_take(servers->host, &input);
}

static void tick(void *self)
{
	struct servers *servers = self;

	follow_chronyd(servers);
	if (++servers->ticks % OPINION_TICKS == 0)
		give_opinion(servers);
}

static void input(void *self, const struct input *input)
{
	((struct servers *)self)->latest = input->at;
}

/* The capture clock may be another, and may have stood still. */
static void attach(void *self)
{
	struct servers *servers = self;

	servers->latest = host_now(servers->host);
	servers->answer.consensus.found = false;
	servers->next_ask = 0;
}

static void status(void *self, json_t *status)
{
	const struct consensus *c = &((struct servers *)self)->answer.consensus;

	json_object_set_new(status, "servers",
			    json_pack("{si si so}", "count", c->servers,
				      "counted", c->counted, "trouble",
				      c->why_not[0] ? json_text(c->why_not) :
						      json_null()));
	if (c->why_not[0])
		status_note(status, "servers", "chronyd's are no referee: %s",
			    c->why_not);
}

static int start(struct host *host, void **self, struct error *err)
{
	struct servers *servers;
	int link;

	if (!config_path(host->config, "chrony", "socket"))
		return 0;
	link = inquiry_start();
	if (link < 0)
		return error_set(err, "a socket for asking chronyd: %s",
				 strerror(errno));
	servers = xalloc(sizeof(*servers));
	*servers = (struct servers){ .host = host, .link = link };
	*self = servers;
	return 0;
}

static void stop(void *self)
{
	close(((struct servers *)self)->link);
	free(self);
}

const struct service service_servers = {
	.start = start,
	.stop = stop,
	.attach = attach,
	.input = input,
	.tick = tick,
	.status = status,
};
