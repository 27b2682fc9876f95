// SPDX-License-Identifier: MIT
/* Setting an MX4200 up. */
#include <string.h>

#include "tests/support/bench.h"

TEST(an_mx4200s_greatest_error_is_set_and_kept)
{
	bench_unpack("mx4200");
	bench_must_configure((struct setup_request){ .max_error_ns = 250 });
	bench_must_configure(for_a_ship);
	assert_contains(bench_show(), "valid within 250 ns\n");
	assert_int_equal(
		bench_configure((struct setup_request){ .max_error_ns = 20 }),
		-1);
}

static const char *mx4200_answer(const char *command)
{
	static struct speech reply;

	bench_unpack("mx4200");
	responder_hear(&bench.responder, bench.now, (const uint8_t *)command,
		       strlen(command), &reply);
	reply.bytes[reply.size] = '\0';
	return (char *)reply.bytes;
}

TEST(the_mx4200_answers_the_manuals_examples)
{
	assert_contains(mx4200_answer("$CDGPQ,030*5E\r\n"),
			"$PMVXG,101,GPQ,0,,030*0D\r\n$PMVXG,030,DA35,015*");
	assert_contains(mx4200_answer("$PMVXG,000,,,,,,,,,,*48\r\n"),
			"101,000,0,");
	assert_contains(
		mx4200_answer("$PMVXG,001,3,,0.1,0.1,10,10,5,U,0*06\r\n"),
		"101,001,0,");
	assert_contains(mx4200_answer("$PMVXG,007,022,0,1,,1,,,*4F\r\n"),
			"101,007,0,");
	assert_contains(mx4200_answer("$PMVXG,023,S,U,A,500,0,1,*16\r\n"),
			"101,023,0,");
	assert_contains(mx4200_answer("$PMVXG,023,S,U,A,500,0,1,*17\r\n"),
			"101,023,1,");
	assert_contains(mx4200_answer("$PMVXG,023,S,U,A,5,0,1,\r\n"),
			"101,023,2,4,");
	assert_contains(mx4200_answer("$CDGPQ,999\r\n"), "101,GPQ,6,,999");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(an_mx4200s_greatest_error_is_set_and_kept),
		cmocka_unit_test(the_mx4200_answers_the_manuals_examples),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
