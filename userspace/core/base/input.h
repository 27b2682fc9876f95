/* SPDX-License-Identifier: MIT */
/* What the core takes. A trace is a list of these. */
#ifndef CORE_BASE_INPUT_H
#define CORE_BASE_INPUT_H

#include "protocols/decoder.h"
#include "uapi/shotclock.h"

/* Beside SHOTCLOCK_EDGE_*: a PTP card stamped it, with no interrupt. */
#define EDGE_HARDWARE (1U << 15)

struct edge {
	int input; /* as the module numbers them */
	unsigned int flags;
	struct raw_time stamp; /* before the input's time, if delivered late */
	int64_t spread_ns;
	int64_t number; /* 0 where the source does not count */
};

/* A sensor that reads beyond these is faulty. */
#define MILLIDEGREES_MIN (-60000)
#define MILLIDEGREES_MAX 150000

#define STAMP_COUNT_MAX (INT64_C(1) << 61)

/* A stamper's own count of an edge of the pulse or of a shot input. */
struct stamp {
	int input;
	bool clear;
	bool overflow; /* no count: its FIFO was full, and may have lost some */
	int64_t count_ns;
};

/* What chrony's other sources make the time, at the instant of the input. */
struct opinion {
	struct utc_time utc;
	int64_t error_ns;
};

#define NAV_PORTS 8

enum port_id {
	PORT_GPS,
	PORT_GPS2,
	PORT_WITNESS,
	PORT_STAMPER,
	PORT_NAV, /* nav, then nav1 to nav7*/
	PORT_COUNT = PORT_NAV + NAV_PORTS,
	PORT_CHRONY = PORT_COUNT, /* no port, but a source of labels */
};

enum input_kind {
	INPUT_TICK,
	INPUT_CLOCK,
	INPUT_EDGE,
	INPUT_SERIAL,
	INPUT_PORT,
	INPUT_TEMPERATURE,
	INPUT_CHOICE,
	INPUT_RECALL,
	INPUT_STAMP,
	INPUT_OPINION,
};

/* The longest read that the daemon gives at once. */
#define INPUT_BYTES_MAX 1024

struct input {
	enum input_kind kind;
	struct raw_time at; /* never runs backwards */
	/* From before a checkpoint: it only brings a decoder up to date. */
	bool priming;
	union {
		int64_t real_ns; /* CLOCK_REALTIME */
		int64_t millidegrees; /* Celsius, by the board's sensor */
		struct edge edge;
		struct stamp stamp;
		struct opinion opinion;
		struct utc_time
			choice; /* the time now, by the operator's label */
		const struct shotclock_record
			*recalled; /* seq 0: none is left */
		struct {
			enum port_id port;
			const uint8_t *bytes;
			size_t count;
		} serial;
		struct {
			enum port_id port;
			bool up;
			struct uart_settings uart; /* baud 0 if unknown */
			const char *why; /* it is down */
		} port;
	};
};

/* "shot0", "pps", "irig", "pps2" */
const char *input_name(int input);
/* "gps", "gps2", "witness", "stamper", "nav", "nav1" */
const char *port_name(enum port_id port);
/* -1 if there is none. */
int input_from_name(const char *name);
int port_from_name(const char *name);

#endif
