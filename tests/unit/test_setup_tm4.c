// SPDX-License-Identifier: MIT
/* Setting a TM-4 up. */
#include <string.h>

#include "tests/support/bench.h"

TEST(a_tm4s_event_tagging_is_switched_and_read_back)
{
	bench_unpack("tm4");
	bench_must_configure(
		(struct setup_request){ .event_edge = SETUP_EDGE_OFF });
	assert_true(bench.state.setup.events_off);
	bench_must_configure(
		(struct setup_request){ .event_edge = SETUP_FALLING });
	assert_false(bench.state.setup.events_off);
	assert_true(bench.state.setup.events_falling);
	assert_contains(bench_show(),
			"event tagging: on\nevent edge: falling\n");

	/* A unit that acknowledges the command, and does not obey it. */
	bench.canned_reply = "#50\r\n";
	assert_int_equal(bench_configure((struct setup_request){
				 .event_edge = SETUP_RISING }),
			 -1);
	assert_contains(bench.err.text,
			"rising edge: the receiver still reports another");
	assert_contains(bench_plan("tm4",
				   (struct setup_request){
					   .event_edge = SETUP_RISING }),
			"#22,1,+ #13,73\n");
}

TEST(a_tm4s_outputs_are_set_on_an_old_unit_too)
{
	struct setup_request request = { .has_pps_source = true,
					 .pps_source = 3,
					 .has_mux1 = true,
					 .mux1 = 7,
					 .has_mux2 = true,
					 .mux2 = 6 };

	for (int old = 0; old <= 1; old++) {
		bench_unpack("tm4");
		bench.state.old_tm4 = old;
		bench.state.gps_scale = !old;
		bench_must_configure(request);
		assert_int_equal(!!strstr(bench.told, "an old unit"), old);
		assert_contains(
			bench_show(),
			"PPS source: 3\nmultiplexer 1: pps\nmultiplexer 2: irig\n");
	}
	assert_contains(bench_plan("tm4", request), "#24,3 #13,78\n");
	assert_contains(bench.told, "#09,7 #13,60\n");
	assert_contains(bench.told, "#14,6 #13,68\n");
	assert_int_equal(setup_check("tsip", &request, &bench.err), -1);
	assert_contains(bench.err.text, "--pps-source is for a TM-4");
}

TEST(a_tm4_that_does_not_listen_is_not_taken_for_an_old_one)
{
	bench_unpack("tm4");
	bench.canned_reply = "#51,03012027,120000\r\n";
	assert_int_equal(bench_configure((struct setup_request){ 0 }), -1);
	assert_contains(bench.err.text, "use UTC: no answer");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
			a_tm4s_event_tagging_is_switched_and_read_back),
		cmocka_unit_test(a_tm4s_outputs_are_set_on_an_old_unit_too),
		cmocka_unit_test(
			a_tm4_that_does_not_listen_is_not_taken_for_an_old_one),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
