/* SPDX-License-Identifier: MIT */
/* Finds a PTP clock, and sets up its EXTTS channels as its driver allows. */
#ifndef CAPTURE_PTP_CARD_H
#define CAPTURE_PTP_CARD_H

#include <stdbool.h>

#include "util/util.h"

/* What a driver does without saying so. */
struct ptp_habits {
	const char *clock_name;
	bool rising_only; /* whatever edge is asked for */
	bool one_channel; /* enabling another turns the first off */
	bool one_latch; /* a read of the clock destroys a stamp that waits */
	bool by_interrupt; /* its stamps are as late as any interrupt */
};

struct ptp_card {
	char path[64];
	int fd;
	struct ptp_habits habits;
	/* Private. */
	int channels, pins;
	const char *first_input;
};

/* @device is a path, a network interface or a clock_name. */
int ptp_card_open(struct ptp_card *card, const char *device, struct error *err);
/* Also after ptp_card_open() has failed. */
void ptp_card_close(struct ptp_card *card);

/*
 * @input names the section, for errors, and must outlive the card. Sets @both
 * if the card will stamp the other edge too, and not say which is which.
 */
int ptp_card_enable(struct ptp_card *card, int channel, const char *input,
		    bool falling, bool *both, struct error *err);
void ptp_card_disable(struct ptp_card *card, int channel);

#endif
