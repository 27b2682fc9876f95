// SPDX-License-Identifier: MIT
#include "core/base/state.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "util/util.h"

#define VALUE_SIZE 40
#define REAL_MAX 1e40

void state_end(struct state *state)
{
	if (!state->loading && state->length)
		state->emit(state->context, state->row);
	state->length = 0;
}

bool state_scope(struct state *state, const char *scope, bool used)
{
	if (scope && state->loading)
		used = !strncmp(state->loading, scope, strlen(scope));
	state->scope = used ? scope : NULL;
	return used;
}

void state_group(struct state *state, const char *name, int index)
{
	char *end = state->row;

	state_end(state);
	if (state->scope)
		end = stpcpy(stpcpy(end, state->scope), "-");
	end = stpcpy(end, name);
	if (index >= 0)
		end += sprintf(end, "%d", index);
	state->length = end - state->row;
	state->selected = state->loading &&
			  strcspn(state->loading, " \t") == state->length &&
			  !strncmp(state->loading, state->row, state->length);
}

/* Without printf(), which is slow for a thousand values every few seconds. */
static void save(struct state *state, const char *key, const char *value)
{
	char *end = state->row + state->length;

	if (state->length + strlen(key) + strlen(value) + 3 >
	    sizeof(state->row))
		return;
	*end++ = ' ';
	end = stpcpy(end, key);
	*end++ = '=';
	state->length = stpcpy(end, value) - state->row;
}

/* As decimal_before(), in hexadecimal, which loses no bit. */
static char *real_before(char *end, double value)
{
	int exponent;
	uint64_t bits =
		(uint64_t)ldexp(frexp(fabs(value), &exponent), DBL_MANT_DIG);

	end = decimal_before(end, bits ? exponent - DBL_MANT_DIG : 0);
	*--end = 'p';
	do
		*--end = "0123456789abcdef"[bits & 15];
	while (bits >>= 4);
	*--end = 'x';
	*--end = '0';
	if (signbit(value))
		*--end = '-';
	return end;
}

static bool load(struct state *state, const char *key, char value[VALUE_SIZE])
{
	size_t key_length = strlen(key);
	const char *p = state->loading;

	while (state->selected && *p) {
		size_t length = strcspn(p, " \t");

		if (!strncmp(p, key, key_length) && p[key_length] == '=') {
			length -= key_length + 1;
			if (length >= VALUE_SIZE) {
				state->bad_key = key;
				return false;
			}
			memcpy(value, p + key_length + 1, length);
			value[length] = '\0';
			return true;
		}
		p += length + strspn(p + length, " \t");
	}
	return false;
}

void state_int(struct state *state, const char *key, int64_t *value,
	       int64_t low, int64_t high)
{
	char text[VALUE_SIZE];
	int64_t loaded;

	if (!state->loading) {
		text[VALUE_SIZE - 1] = '\0';
		save(state, key, decimal_before(&text[VALUE_SIZE - 1], *value));
	} else if (load(state, key, text)) {
		if (parse_int(text, &loaded) && loaded >= low && loaded <= high)
			*value = loaded;
		else
			state->bad_key = key;
	}
}

void state_real(struct state *state, const char *key, double *value)
{
	char text[VALUE_SIZE];
	double loaded;

	if (!state->loading) {
		text[VALUE_SIZE - 1] = '\0';
		save(state, key,
		     isfinite(*value) ?
			     real_before(&text[VALUE_SIZE - 1], *value) :
			     "nan");
	} else if (load(state, key, text)) {
		if (parse_double(text, &loaded) && fabs(loaded) < REAL_MAX)
			*value = loaded;
		else
			state->bad_key = key;
	}
}

void state_flag(struct state *state, const char *key, bool *value)
{
	STATE_INT(state, key, *value, 0, 1);
}

void state_word(struct state *state, const char *key, char *word, size_t size)
{
	static const char allowed[] = "abcdefghijklmnopqrstuvwxyz0123456789-";
	char text[VALUE_SIZE];

	if (!state->loading) {
		save(state, key, word);
	} else if (load(state, key, text)) {
		if (strlen(text) < size && !text[strspn(text, allowed)])
			snprintf(word, size, "%s", text);
		else
			state->bad_key = key;
	}
}

void state_text(struct state *state, const char *key, char *text, size_t size)
{
	const size_t piece = VALUE_SIZE / 2 - 1;
	char name[32], hex[VALUE_SIZE];
	size_t at = 0;

	if (state->loading && !state->selected)
		return;
	for (size_t n = 0; at == n * piece && at < size - 1; n++) {
		snprintf(name, sizeof(name), "%s%zu", key, n);
		hex[0] = '\0';
		for (size_t i = 0; !state->loading && i < piece && text[at];
		     i++)
			snprintf(hex + 2 * i, 3, "%02x", (uint8_t)text[at++]);
		state_word(state, name, hex, sizeof(hex));
		for (char *p = hex;
		     state->loading && p[0] && p[1] && at < size - 1; p += 2)
			text[at++] = (char)strtol((char[]){ p[0], p[1], '\0' },
						  NULL, 16);
	}
	text[at] = '\0';
}
