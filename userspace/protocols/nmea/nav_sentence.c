// SPDX-License-Identifier: MIT
#include "protocols/nmea/nav_sentence.h"

#include <math.h>
#include <string.h>

#include "protocols/base/fields.h"
#include "time/calendar.h"
#include "util/util.h"

#define FOOT_M 0.3048
#define FATHOM_M 1.8288

static void add(struct nav_sentence *out, enum nav_kind kind, double a,
		double b)
{
	out->values[out->count++] = (struct nav_value){ kind, a, b };
}

/* No fix, dead reckoning, or a position that was typed in. */
static bool is_guess(const char *mode)
{
	return *mode && strchr("NEM", *mode);
}

static bool read_fix(char *const *field, struct nav_sentence *out)
{
	double latitude, longitude;

	if (!strchr("NS", *field[1]) || !strchr("EW", *field[3]) ||
	    !field_angle(field[0], field[1], &latitude) ||
	    !field_angle(field[2], field[3], &longitude))
		return false;
	/* Zeros are what some receivers send before they have a fix. */
	if (latitude || longitude)
		add(out, NAV_FIX, latitude, longitude);
	return true;
}

static bool read_bearing(const char *text, enum nav_kind kind,
			 struct nav_sentence *out)
{
	double degrees;

	if (!*text)
		return true;
	if (!field_real(text, &degrees) || degrees < 0 || degrees > 360)
		return false;
	add(out, kind, degrees, NAN);
	return true;
}

static bool read_date(int year, int month, int day, struct nav_sentence *out)
{
	struct utc_time midnight;

	if (!utc_from_day(year, month, day, 0, &midnight))
		return false;
	out->midnight_ns = midnight.ns;
	return true;
}

static bool read_gga(char *const *field, struct nav_sentence *out)
{
	int quality;

	if (!field_int(field[6], &quality))
		return !*field[2];
	if (quality <= 0 || quality == 6 || quality == 7)
		return true;
	return field_time_of_day(field[1], &out->of_day_ns) &&
	       read_fix(field + 2, out);
}

/* It has a mode for each system of satellites. */
static bool read_gns(char *const *field, struct nav_sentence *out)
{
	if (!field[6][strspn(field[6], "NEM")])
		return true;
	return field_time_of_day(field[1], &out->of_day_ns) &&
	       read_fix(field + 2, out);
}

/* Old receivers end it after the position. */
static bool read_gll(char *const *field, struct nav_sentence *out)
{
	if (*field[6] == 'V' || is_guess(field[7]) || !*field[1])
		return true;
	return (!*field[5] || field_time_of_day(field[5], &out->of_day_ns)) &&
	       read_fix(field + 1, out);
}

static bool read_rmc(char *const *field, struct nav_sentence *out)
{
	int date = field_digits(field[9], 6);

	if (*field[2] != 'A' || is_guess(field[12]))
		return true;
	return field_time_of_day(field[1], &out->of_day_ns) && date >= 0 &&
	       read_date(year_from_two_digits(date % 100), date / 100 % 100,
			 date / 10000, out) &&
	       read_fix(field + 3, out) &&
	       read_bearing(field[8], NAV_COURSE, out);
}

static bool read_zda(char *const *field, struct nav_sentence *out)
{
	int day, month, year;

	if (!*field[1] || !*field[2])
		return true;
	return field_time_of_day(field[1], &out->of_day_ns) &&
	       field_int(field[2], &day) && field_int(field[3], &month) &&
	       field_int(field[4], &year) && read_date(year, month, day, out);
}

static bool read_vtg(char *const *field, struct nav_sentence *out)
{
	return is_guess(field[9]) || read_bearing(field[1], NAV_COURSE, out);
}

static bool read_hdt(char *const *field, struct nav_sentence *out)
{
	return read_bearing(field[1], NAV_HEADING, out);
}

static bool read_ths(char *const *field, struct nav_sentence *out)
{
	return *field[2] == 'V' || is_guess(field[2]) || read_hdt(field, out);
}

/* Other makers' $PASHR have a word where this has its time. */
static bool read_pashr(char *const *field, struct nav_sentence *out)
{
	out->known = *field[3] == 'T';
	return !out->known || read_bearing(field[2], NAV_HEADING, out);
}

static bool read_psxn(char *const *field, struct nav_sentence *out)
{
	out->known = !strcmp(field[1], "23");
	return !out->known || read_bearing(field[4], NAV_HEADING, out);
}

/* A sounder that has lost the bottom sends nothing, or zero. */
static bool read_depth(const char *text, double unit_m, double draft_m,
		       struct nav_sentence *out)
{
	double depth = 0;

	if (*text && !field_real(text, &depth))
		return false;
	if (depth < 0 || depth * unit_m + draft_m > DEEPEST_M)
		return false;
	if (depth > 0)
		add(out, NAV_DEPTH, depth * unit_m + draft_m, NAN);
	return true;
}

/* A negative offset is down to the keel, and says nothing of the surface. */
static bool read_dpt(char *const *field, struct nav_sentence *out)
{
	double offset_m = 0;

	return (!*field[2] || field_real(field[2], &offset_m)) &&
	       read_depth(field[1], 1, fmax(offset_m, 0), out);
}

/* DBS is the same, from the surface. */
static bool read_dbt(char *const *field, struct nav_sentence *out)
{
	if (*field[3])
		return read_depth(field[3], 1, 0, out);
	return *field[1] ? read_depth(field[1], FOOT_M, 0, out) :
			   read_depth(field[5], FATHOM_M, 0, out);
}

static const struct {
	const char *type;
	int fields; /* with fewer, its last number may have been cut short */
	bool (*read)(char *const *field, struct nav_sentence *out);
} readers[] = {
	{ "GGA", 8, read_gga },	  { "HDT", 3, read_hdt },
	{ "VTG", 3, read_vtg },	  { "RMC", 10, read_rmc },
	{ "ZDA", 5, read_zda },	  { "GLL", 5, read_gll },
	{ "DPT", 3, read_dpt },	  { "DBT", 5, read_dbt },
	{ "GNS", 8, read_gns },	  { "DBS", 5, read_dbt },
	{ "THS", 3, read_ths },	  { "PASHR", 4, read_pashr },
	{ "PSXN", 6, read_psxn },
};

const char *nav_sentence_name(const struct sentence *sentence)
{
	const char *type = sentence_type(sentence);

	return *type ? type : sentence->field[0];
}

bool nav_sentence_read(const struct sentence *sentence,
		       struct nav_sentence *out)
{
	const char *name = nav_sentence_name(sentence);

	*out = (struct nav_sentence){ .of_day_ns = -1, .midnight_ns = -1 };
	for (size_t i = 0; i < ARRAY_SIZE(readers); i++) {
		if (strcmp(readers[i].type, name) != 0)
			continue;
		out->known = true;
		out->is_fix = strstr("GGA GNS GLL RMC", name);
		return readers[i].read(sentence->field, out) &&
		       (!out->known || sentence->check == SENTENCE_CHECKED ||
			sentence->count >= readers[i].fields);
	}
	return true;
}

bool nav_sentence_is_wanted(const char *only, const char *address)
{
	for (const char *p = only; *(p += strspn(p, "$, "));) {
		size_t length = strcspn(p, "$, ");

		if (!strncmp(p, address, length))
			return true;
		p += length;
	}
	return !*only;
}
