// SPDX-License-Identifier: MIT
/* From chronyc's rows to what its servers make the time. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "refclock/consensus.h"
#include "tests/support/test.h"

#define TRACKING                                                             \
	"47505300,GPS,1,1803902400.5,%.9f,0.0,0.0,23.0,0.0,0.1,0.0,0.0,1.0," \
	"Normal\n"
#define OURS "#,*,GPS,0,0,377,1,0.000000010,0.000000010,0.000000100\n"
/* Polled every 64 s, 10 s ago, and good to 20 ms. */
#define SERVER(name, stratum, offset) \
	"^,x," name "," #stratum ",6,377,10," #offset ",9.0,0.020\n"

static bool has_address(const char *address)
{
	return !strcmp(address, "192.0.2.99");
}

static const struct this_box client = { has_address, false, INFINITY };

static struct consensus ask(const struct this_box *box, double before_s,
			    const char *sources, double after_s)
{
	struct chrony_view view;
	char text[2048];

	snprintf(text, sizeof(text), TRACKING OURS "%s" TRACKING, before_s,
		 sources, after_s);
	assert_true(chronyc_parse(text, &view));
	return consensus_of(&view, box);
}

static void check_holds(struct consensus c, double true_s, double most_s)
{
	assert_true(c.found);
	assert_near(c.ahead_s, true_s, c.error_s);
	assert_true(c.error_s >= 0.020 && c.error_s <= most_s);
}

/* The clock is 100 s slow of chronyd's time, which is 3 s ahead of the server.
 */
TEST(the_correction_that_is_outstanding_counts)
{
	check_holds(ask(&client, 100, SERVER("192.0.2.1", 2, 3.0), 100), 97,
		    0.03);
}

TEST(an_adjustment_during_the_question_widens_the_bound)
{
	struct consensus c = ask(&client, 0, SERVER("192.0.2.1", 2, 0.0), 1);

	check_holds(c, 0, 0.6);
	check_holds(c, 1, 0.6);
}

/* 57 years, in the 24 bits of chronyd's reports, go in steps of 128 s. */
TEST(a_clock_in_1970_gives_no_false_precision)
{
	check_holds(ask(&client, 0, SERVER("192.0.2.1", 2, -1803902336.0), 0),
		    1803902400, 300);
}

TEST(the_majority_decides)
{
#define TWO SERVER("192.0.2.1", 2, 0.0) SERVER("192.0.2.2", 2, 1.0)
	struct consensus vague = ask(
		&client, 0, TWO "^,?,192.0.2.3,2,6,377,10,0.5,0.5,2.0\n", 0);

	assert_false(ask(&client, 0, TWO, 0).found);
	check_holds(ask(&client, 0, TWO SERVER("192.0.2.3", 2, 1.01), 0), -1,
		    0.03);
	/* One that allows both settles nothing. */
	check_holds(vague, 0, 0.6);
	check_holds(vague, -1, 0.6);
}

TEST(what_may_be_our_own_time_has_no_say)
{
	static const struct this_box serving = { has_address, true, INFINITY };
	static const char *const rows[] = {
		"#,-,SHM2,0,4,377,10,0.0,0.0,0.001\n",
		SERVER("192.0.2.99", 1, 0.0),
		SERVER("192.0.2.1", 10, 0.0),
		"^,?,192.0.2.1,2,6,374,130,0.0,0.0,0.020\n",
		"^,?,192.0.2.1,2,6,377,400,0.0,0.0,0.020\n",
		"=,?,192.0.2.1,2,6,377,4294967295,0.0,0.0,0.0\n",
	};

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++)
		assert_false(ask(&client, 0, rows[i], 0).found);
	assert_true(ask(&client, 0, SERVER("192.0.2.1", 3, 0.0), 0).found);
	assert_false(ask(&serving, 0, SERVER("192.0.2.1", 3, 0.0), 0).found);
	assert_true(ask(&serving, 0, SERVER("192.0.2.1", 2, 0.0), 0).found);
}

TEST(a_sample_from_before_a_step_has_none)
{
	static const struct this_box stepped = { has_address, false, 9 };

	assert_false(ask(&stepped, 0, SERVER("192.0.2.1", 2, 0.0), 0).found);
}

TEST(half_an_answer_is_none)
{
	struct chrony_view view;
	char text[512];

	snprintf(text, sizeof(text),
		 TRACKING OURS "506 Cannot talk to daemon\n", 0.0);
	assert_false(chronyc_parse(text, &view));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_correction_that_is_outstanding_counts),
		cmocka_unit_test(
			an_adjustment_during_the_question_widens_the_bound),
		cmocka_unit_test(a_clock_in_1970_gives_no_false_precision),
		cmocka_unit_test(the_majority_decides),
		cmocka_unit_test(what_may_be_our_own_time_has_no_say),
		cmocka_unit_test(a_sample_from_before_a_step_has_none),
		cmocka_unit_test(half_an_answer_is_none),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
