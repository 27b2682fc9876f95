// SPDX-License-Identifier: MIT
#include "capture/gpio_inputs.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>

/* The whole queue of libgpiod 1.6, or it could not be seen to be full. */
#define EDGES_A_TURN 16

static struct gpio *take(const struct config *config, int input,
			 struct error *err)
{
	const char *name = input_name(input);
	char consumer[32];
	struct gpio_pin pin = {
		.chip = config_text(config, "capture", "chip"),
		.number = config_int(config, name, "pin"),
		.active_low = config_is(config, name, "polarity", "falling"),
		.consumer = consumer,
	};

	if (!pin.chip) {
		error_set(
			err,
			"its pin needs chip in [capture]; gpiodetect lists the labels");
		return NULL;
	}
	snprintf(consumer, sizeof(consumer), "shotclockd-%s", name);
	/* A pulse may be too narrow for the kernel to tell its edges apart. */
	return gpio_input(&pin,
			  input < SHOTCLOCK_SHOT_INPUTS &&
				  config_int(config, name, "both_edges"),
			  err);
}

int gpio_inputs_open(struct gpio_inputs *inputs, bool with_pps,
		     const struct config *config, struct source *source,
		     struct error *err)
{
	struct epoll_event event = { .events = EPOLLIN };

	slewed_update(&inputs->clock, clock_reading_now());
	for (int i = 0; i < SHOTCLOCK_ALL_INPUTS; i++) {
		if (i == SHOTCLOCK_INPUT_IRIG ||
		    (i == SHOTCLOCK_INPUT_PPS && !with_pps) ||
		    !config_given(config, input_name(i), "pin"))
			continue;
		inputs->pins[i] = take(config, i, err);
		if (!inputs->pins[i])
			return error_prefix(err, "[%s]", input_name(i));
		if (epoll_ctl(source->fd, EPOLL_CTL_ADD,
			      gpio_fd(inputs->pins[i]), &event))
			return error_set(err,
					 "cannot wait for the pin of %s: %s",
					 input_name(i), strerror(errno));
		source->inputs |= 1U << i;
	}
	return 0;
}

void gpio_inputs_close(struct gpio_inputs *inputs)
{
	for (int i = 0; i < SHOTCLOCK_ALL_INPUTS; i++)
		gpio_close(inputs->pins[i]);
}

/* A few from each pin, so that a noisy one cannot keep the others waiting. */
static int read_round(struct gpio_inputs *inputs, struct gpio_edge *got,
		      struct captured *edges, struct error *err)
{
	int count = 0;

	for (int i = 0; i < SHOTCLOCK_ALL_INPUTS; i++) {
		int more = inputs->pins[i] ?
				   gpio_read(inputs->pins[i], got + count,
					     EDGES_A_TURN) :
				   0;

		if (more < 0)
			return error_set(err, "the pin of %s: %s",
					 input_name(i),
					 errno == ENODEV ?
						 "its GPIO chip has gone" :
						 strerror(errno));
		for (; more--; count++)
			edges[count].edge = (struct edge){
				.input = i,
				.flags = got[count].clear ?
						 SHOTCLOCK_EDGE_CLEAR :
						 0,
				.number = got[count].number,
			};
	}
	return count;
}

int gpio_inputs_read(struct gpio_inputs *inputs, struct captured *edges,
		     struct error *err)
{
	struct gpio_edge got[GPIO_INPUTS_READ_MAX] = { 0 };
	int count = 0, more;

	do {
		more = read_round(inputs, got + count, edges + count, err);
		if (more < 0)
			return -1;
		count += more;
	} while (more >= EDGES_A_TURN &&
		 count + SHOTCLOCK_ALL_INPUTS * EDGES_A_TURN <=
			 GPIO_INPUTS_READ_MAX);
	slewed_update(&inputs->clock, clock_reading_now());
	for (int i = 0; i < count; i++)
		slewed_convert(&inputs->clock, got[i].monotonic_ns, &edges[i]);
	return count;
}

static int compare(const void *one, const void *other)
{
	const struct edge *a = &((const struct captured *)one)->edge;
	const struct edge *b = &((const struct captured *)other)->edge;

	if (a->stamp.ns != b->stamp.ns)
		return a->stamp.ns < b->stamp.ns ? -1 : 1;
	return (a->number > b->number) - (a->number < b->number);
}

void captured_sort(struct captured *edges, int count)
{
	qsort(edges, count, sizeof(*edges), compare);
}
