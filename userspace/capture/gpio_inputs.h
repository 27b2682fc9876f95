/* SPDX-License-Identifier: MIT */
/* The pins that the configuration names, for the sources gpiod and pps. */
#ifndef CAPTURE_GPIO_INPUTS_H
#define CAPTURE_GPIO_INPUTS_H

#include "capture/slewed.h"
#include "os/gpio.h"

/* Leaves room in one read of a source for the two edges of a pulse. */
#define GPIO_INPUTS_READ_MAX (SOURCE_READ_MAX - 2)

/* Starts as zeros. */
struct gpio_inputs {
	struct gpio *pins[SHOTCLOCK_ALL_INPUTS];
	struct slewed clock;
};

/*
 * Takes the pins of the shots, of pps2 and perhaps of pps, and adds them to the
 * inputs and the epoll descriptor of @source. Close it after a failure too.
 */
int gpio_inputs_open(struct gpio_inputs *inputs, bool with_pps,
		     const struct config *config, struct source *source,
		     struct error *err);
void gpio_inputs_close(struct gpio_inputs *inputs);

/* As a source's read(), but in no order. It updates the clock. */
int gpio_inputs_read(struct gpio_inputs *inputs, struct captured *edges,
		     struct error *err);

/* Oldest first. */
void captured_sort(struct captured *edges, int count);

#endif
