// SPDX-License-Identifier: MIT
#include "capture/ptp_card.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <linux/ethtool.h>
#include <linux/ptp_clock.h>
#include <linux/sockios.h>
#include <net/if.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "os/files.h"

/* From their source in Linux 6.12. No request can reveal these. */
static const struct ptp_habits known_drivers[] = {
	/* TI's cpts and am65-cpts, which both spell it so. */
	{ "CTPS timer", .rising_only = true },
	{ "stmmac ptp", .rising_only = true, .one_channel = true },
	/* The PHY of a Raspberry Pi CM4 or CM5. */
	{ "bcm_phy_ptp", .rising_only = true, .one_latch = true },
	{ "shotclock", .by_interrupt = true },
};

/* The number of the first clock there whose attribute is, or is not, @value. */
static int first_clock(const char *pattern, const char *attribute,
		       const char *value, bool is)
{
	glob_t found = { 0 };
	int number = -1;

	glob(pattern, 0, NULL, &found);
	for (size_t i = 0; i < found.gl_pathc && number < 0; i++)
		if (has_attribute(found.gl_pathv[i], attribute, value) == is)
			number = (int)strtol(
				strrchr(found.gl_pathv[i], 'p') + 1, NULL, 10);
	globfree(&found);
	return number;
}

/* A PHY's clock belongs to the MDIO device, so sysfs does not lead to it. */
static int ask_ethtool(const char *interface)
{
	struct ethtool_ts_info info = { .cmd = ETHTOOL_GET_TS_INFO };
	struct ifreq request = { .ifr_data = (void *)&info };
	int fd, failed;

	if (strlen(interface) >= sizeof(request.ifr_name))
		return -1;
	memcpy(request.ifr_name, interface, strlen(interface));
	fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	if (fd < 0)
		return -1;
	failed = ioctl(fd, SIOCETHTOOL, &request);
	close(fd);
	return failed ? -1 : info.phc_index;
}

static int find(const char *device)
{
	char *pattern = xasprintf("/sys/class/net/%s/device/ptp/ptp*", device);
	/* A CM5's MAC has a clock too, with no channels. */
	int number = first_clock(pattern, "n_external_timestamps", "0", false);

	free(pattern);
	if (number < 0)
		number = ask_ethtool(device);
	if (number < 0)
		number = first_clock("/sys/class/ptp/ptp*", "clock_name",
				     device, true);
	return number;
}

/* By the device's number, since its path may be any link to it. */
static void learn_habits(struct ptp_card *card)
{
	struct stat file;
	char folder[64];

	if (fstat(card->fd, &file))
		return;
	snprintf(folder, sizeof(folder), "/sys/dev/char/%u:%u",
		 major(file.st_rdev), minor(file.st_rdev));
	for (size_t i = 0; i < ARRAY_SIZE(known_drivers); i++)
		if (has_attribute(folder, "clock_name",
				  known_drivers[i].clock_name))
			card->habits = known_drivers[i];
}

int ptp_card_open(struct ptp_card *card, const char *device, struct error *err)
{
	struct ptp_clock_caps caps;

	*card = (struct ptp_card){ .fd = -1 };
	if (device[0] == '/') {
		snprintf(card->path, sizeof(card->path), "%s", device);
	} else {
		int number = find(device);

		if (number < 0)
			return error_set(
				err,
				"no PTP clock is named '%s', or belongs to such an interface; see /sys/class/ptp/*/clock_name",
				device);
		snprintf(card->path, sizeof(card->path), "/dev/ptp%d", number);
	}
	card->fd = open(card->path, O_RDWR | O_CLOEXEC);
	if (card->fd < 0 || ioctl(card->fd, PTP_CLOCK_GETCAPS2, &caps))
		return error_set(err, "%s: %s", card->path,
				 errno == ENOTTY ? "it is not a PTP clock" :
						   strerror(errno));
	card->channels = caps.n_ext_ts;
	card->pins = caps.n_pins;
	learn_habits(card);
	return 0;
}

void ptp_card_close(struct ptp_card *card)
{
	if (card->fd >= 0)
		close(card->fd);
}

/* Unless the user has given the channel a pin, it gets its namesake. */
static int give_pin(const struct ptp_card *card, int channel, const char *input,
		    struct error *err)
{
	struct ptp_pin_desc pin = { .index = channel,
				    .func = PTP_PF_EXTTS,
				    .chan = channel };
	int holder = -1;

	for (int i = 0; i < card->pins; i++) {
		struct ptp_pin_desc other = { .index = i };

		if (ioctl(card->fd, PTP_PIN_GETFUNC2, &other) ||
		    other.func != pin.func)
			continue;
		if (other.chan == pin.chan)
			pin.index = i;
		else if (i == channel)
			holder = (int)other.chan;
	}
	if (holder >= 0 && pin.index == pin.chan)
		return error_set(
			err,
			"%s: [%s] is on channel %d, which has no pin, since channel %d has pin %d; give it one in /sys/class/ptp/ptpN/pins",
			card->path, input, channel, holder, channel);
	if (card->pins)
		ioctl(card->fd, PTP_PIN_SETFUNC2, &pin);
	return 0;
}

/* A strict request binds the driver to its edges. With none, it turns off. */
static int request(const struct ptp_card *card, int channel, bool strict,
		   unsigned int edges)
{
	struct ptp_extts_request extts = {
		.index = channel,
		.flags = edges ? PTP_ENABLE_FEATURE | edges : 0,
	};

	return ioctl(card->fd, strict ? PTP_EXTTS_REQUEST2 : PTP_EXTTS_REQUEST,
		     &extts);
}

static int refuse_falling(const struct ptp_card *card, const char *input,
			  struct error *err)
{
	return error_set(
		err,
		"%s: [%s] has polarity = falling, and this clock's driver cannot choose the edge; invert the signal, and use polarity = rising",
		card->path, input);
}

/* The strictest request that the driver takes. */
static int request_edge(const struct ptp_card *card, int channel,
			const char *input, bool falling, bool *both,
			struct error *err)
{
	int failed = request(card, channel, true,
			     falling ? PTP_FALLING_EDGE : PTP_RISING_EDGE);

	*both = false;
	if (failed && errno == EOPNOTSUPP) {
		failed = request(card, channel, true, PTP_EXTTS_EDGES);
		*both = !failed;
	}
	/*
	 * From Linux 6.15, a driver that ignores the flags gets no strict
	 * request at all, not even one to turn the channel off.
	 */
	if (failed && errno == EOPNOTSUPP && request(card, channel, true, 0)) {
		if (falling)
			return refuse_falling(card, input, err);
		failed = request(card, channel, false, PTP_RISING_EDGE);
	}
	if (failed)
		return error_set(err, "%s: EXTTS channel %d refuses [%s]: %s",
				 card->path, channel, input, strerror(errno));
	return 0;
}

int ptp_card_enable(struct ptp_card *card, int channel, const char *input,
		    bool falling, bool *both, struct error *err)
{
	if (channel >= card->channels)
		return error_set(
			err,
			"%s: [%s] asks for EXTTS channel %d, and it has %d",
			card->path, input, channel, card->channels);
	if (card->habits.one_channel && card->first_input)
		return error_set(
			err,
			"%s: [%s] and [%s] each need a channel, and this clock's driver runs one at a time; take the pin out of [%s], or use another source",
			card->path, card->first_input, input,
			card->first_input);
	if (card->habits.rising_only && falling)
		return refuse_falling(card, input, err);
	card->first_input = card->first_input ?: input;
	return give_pin(card, channel, input, err) ?:
		       request_edge(card, channel, input, falling, both, err);
}

void ptp_card_disable(struct ptp_card *card, int channel)
{
	request(card, channel, false, 0);
}
