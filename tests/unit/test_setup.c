// SPDX-License-Identifier: MIT
/* What setting a receiver up does for each make. */
#include <string.h>

#include "tests/support/bench.h"

static const char *const all[] = { "tsip", "tm4", "mx4200" };

TEST(each_is_set_up_for_a_ship_without_touching_flash)
{
	for (size_t i = 0; i < ARRAY_SIZE(all); i++) {
		bench_unpack(all[i]);
		assert_contains(bench_show(), "time scale: GPS\n");
		assert_contains(bench.told, "mode: static");
		assert_true(bench.state.gps_scale);

		bench_must_configure(for_a_ship);
		assert_int_equal(bench.state.setup.mode, MODE_MOVING);
		assert_int_equal(bench.responder.flash_writes, 0);
		assert_contains(bench_show(), "time scale: UTC\n");
		assert_null(strstr(bench.told, "not reported"));
	}
}

TEST(a_cable_delay_advances_the_pulse_and_outlasts_other_changes)
{
	struct setup_request delay = { .has_cable_delay = true,
				       .cable_delay_ns = 125 };

	for (size_t i = 0; i < 2; i++) {
		bench_unpack(all[i]);
		bench_must_configure(delay);
		bench_must_configure(for_a_ship);
		assert_int_equal(bench.state.setup.early_ns, 125);
		assert_contains(bench_show(), "cable delay: 125 ns\n");
	}
	bench_unpack("mx4200");
	bench_must_configure(
		(struct setup_request){ .has_bias = true, .bias_ns = -40 });
	assert_int_equal(bench.state.setup.mode, MODE_STATIC);
	bench_must_configure(for_a_ship);
	assert_contains(bench_show(), "bias: -40 ns\n");
}

TEST(the_mask_and_the_antenna_alarm_are_set)
{
	struct setup_request request = { .has_mask = true, .mask_deg = 15 };

	bench_unpack("tsip");
	bench_must_configure(request);
	assert_contains(bench_show(), "elevation mask: 15 degrees\n");
	assert_contains(bench.told, "mode: static");
	bench_unpack("mx4200");
	bench_must_configure(request);
	assert_int_equal(bench.state.setup.mask_deg, 15);
	bench_unpack("tm4");
	request.has_antenna_alarm = true;
	bench_must_configure(request);
	assert_int_equal(bench.state.setup.mask_deg, 15);
	assert_true(bench.state.setup.antenna_alarm_off);
}

TEST(each_takes_a_known_position)
{
	for (size_t i = 0; i < ARRAY_SIZE(all); i++) {
		bench_unpack(all[i]);
		bench_must_configure(for_a_ship);
		bench_must_configure(at_greenwich);
		assert_at_greenwich();
		assert_int_equal(bench.responder.flash_writes, 0);
		assert_int_equal(bench_configure((struct setup_request){
					 .mode = SETUP_KNOWN }),
				 -1);
		assert_contains(bench.err.text, "needs --position");
	}
	assert_contains(bench_show(), "mode: static (known position)\n");
	assert_contains(bench_plan("tm4", at_greenwich),
			"#19,5128.47,N,00020.07,W,+00058 #13,52\n");
}

TEST(lost_answers_are_asked_for_again)
{
	for (size_t i = 0; i < ARRAY_SIZE(all); i++) {
		int usual;

		bench_unpack(all[i]);
		bench_must_configure(for_a_ship);
		usual = bench.responder.commands;

		bench_unpack(all[i]);
		bench.responder.replies_to_lose = strcmp(all[i], "tm4") ? 3 : 6;
		bench_must_configure(for_a_ship);
		assert_int_equal(bench.responder.replies_to_lose, 0);
		assert_true(bench.responder.commands > usual);
	}
}

TEST(no_answer_is_a_failure_that_says_where_to_look)
{
	for (size_t i = 0; i < ARRAY_SIZE(all); i++) {
		bench_unpack(all[i]);
		bench.switched_off = true;
		assert_int_equal(bench_configure(for_a_ship), -1);
		assert_contains(bench.err.text, "the receiver is silent");
		assert_int_equal(setup_show(all[i], &bench_wire, bench_tell,
					    NULL, &bench.err),
				 -1);
		assert_string_equal(bench.told, "");

		bench_unpack(all[i]);
		bench.state.setup.times_off = bench.state.setup.status_off =
			false;
		bench.wire_cut = true;
		assert_int_equal(bench_configure(for_a_ship), -1);
		assert_contains(bench.err.text, "the wire to its input");

		bench.link_broken = true;
		assert_int_equal(bench_configure(for_a_ship), -1);
		assert_contains(bench.err.text, "the link is broken");
	}
}

TEST(a_refusal_or_another_value_is_a_failure)
{
	bench_unpack("tsip");
	bench.canned_reply = "\x10\x13\x8e\xa5\x10\x03";
	assert_int_equal(bench_configure(for_a_ship), -1);
	assert_contains(bench.err.text,
			"refused the command (unparsable packet)");

	bench_unpack("tsip");
	bench.state.model = MODEL_RES_720;
	assert_int_equal(bench_configure(for_a_ship), -1);
	assert_contains(bench.err.text, "it speaks TSIP v1");

	bench_unpack("mx4200");
	bench.canned_reply = "$PMVXG,101,001,2,3,*78\r\n";
	assert_int_equal(bench_configure(for_a_ship), -1);
	assert_contains(bench.err.text, "refused the command (illegal value)");

	bench_unpack("tm4");
	bench.canned_reply = "#50\r\n#51,03012027,000000\r\n#81,0,1,+18\r\n";
	assert_int_equal(bench_configure(for_a_ship), -1);
	assert_contains(bench.err.text,
			"use UTC: the receiver still reports another");
}

TEST(what_a_receiver_cannot_do_is_refused_before_any_command)
{
	bench_unpack("tm4");
	assert_int_equal(
		bench_configure((struct setup_request){ .save = true }), -1);
	assert_int_equal(bench_configure((struct setup_request){
				 .has_mask = true, .mask_deg = 10 }),
			 -1);
	assert_contains(bench.err.text, "5, 15 or 20");
	assert_int_equal(bench.responder.commands, 0);
	assert_int_equal(setup_check("nmea", &for_a_ship, &bench.err), -1);
	assert_contains(bench.err.text, "none for nmea");
}

TEST(commands_are_as_the_manuals_print_them)
{
	struct setup_request request = {
		.has_position = true,
		.latitude_deg = 51 + 28.4651 / 60,
		.longitude_deg = -20.0715 / 60,
		.altitude_m = 58.04,
	};

	assert_contains(bench_plan("mx4200", request),
			"$PMVXG,000,,,,,5128.4651,N,00020.0715,W,58.04,*4F\n");
	request = (struct setup_request){ .has_cable_delay = true,
					  .cable_delay_ns = 80 };
	assert_contains(bench_plan("tm4", request), "#06,+00080 #13,56\n");
	request.save = true;
	assert_contains(bench_plan("tsip", request),
			"10 8e a5 00 05 00 00 10 03\n");
	assert_contains(bench.told, "10 8e a2 03 10 03\n");
	/* -80e-9 as a double. */
	assert_contains(bench.told,
			"10 8e 4a 01 00 00 be 75 79 8e e2 30 8c 3a");
	assert_contains(bench.told, "10 8e 26 10 03\n");
}

TEST(a_small_correction_of_the_position_is_read_back)
{
	for (size_t i = 0; i < 3; i++) {
		struct setup_request before = at_greenwich;

		/* Its height above the other datum; or 4 m further north. */
		if (i < 2)
			before.altitude_m += 46;
		else
			before.latitude_deg += 3.6e-5;
		bench_unpack(all[i % 2]);
		bench_must_configure(before);
		bench.lose_positions = 1;
		bench_must_configure(at_greenwich);
		assert_at_greenwich();
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
			each_is_set_up_for_a_ship_without_touching_flash),
		cmocka_unit_test(
			a_cable_delay_advances_the_pulse_and_outlasts_other_changes),
		cmocka_unit_test(the_mask_and_the_antenna_alarm_are_set),
		cmocka_unit_test(each_takes_a_known_position),
		cmocka_unit_test(lost_answers_are_asked_for_again),
		cmocka_unit_test(
			no_answer_is_a_failure_that_says_where_to_look),
		cmocka_unit_test(a_refusal_or_another_value_is_a_failure),
		cmocka_unit_test(
			what_a_receiver_cannot_do_is_refused_before_any_command),
		cmocka_unit_test(commands_are_as_the_manuals_print_them),
		cmocka_unit_test(
			a_small_correction_of_the_position_is_read_back),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
