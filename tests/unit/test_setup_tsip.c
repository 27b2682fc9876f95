// SPDX-License-Identifier: MIT
/* Setting Trimble's receivers up. */
#include "tests/support/bench.h"

TEST(a_trimble_stays_a_ships_only_if_saved)
{
	bench_unpack("tsip");
	bench_must_configure(for_a_ship);
	bench_power_cycle();
	assert_int_equal(bench.state.setup.mode, MODE_STATIC);
	assert_true(bench.state.gps_scale);

	bench_must_configure(
		(struct setup_request){ .mode = SETUP_SHIP, .save = true });
	assert_int_equal(bench.responder.flash_writes, 2);
	bench_power_cycle();
	bench_wait_s(1000);
	assert_int_equal(bench.state.setup.mode, MODE_MOVING);
	assert_contains(bench_show(), "time scale: UTC\n");
	assert_contains(bench.told, "dynamics: sea\n");
	assert_contains(bench.told, "self-survey: off\n");
}

static const enum speaker_model models[] = { MODEL_RESOLUTION_T,
					     MODEL_THUNDERBOLT,
					     MODEL_THUNDERBOLT_E,
					     MODEL_ACUTIME_2000 };

TEST(each_trimble_is_saved_with_one_write)
{
	for (size_t i = 0; i < ARRAY_SIZE(models); i++) {
		bench_unpack("tsip");
		bench.state.model = models[i];
		bench_must_configure((struct setup_request){ .save = true });
		assert_int_equal(bench.responder.flash_writes, 1);
		bench_power_cycle();
		assert_false(bench.state.gps_scale);
	}
}

TEST(a_write_to_flash_is_not_repeated_when_its_answer_is_lost)
{
	static const uint8_t subcodes[] = { 0x26, 0xa6 };

	for (size_t i = 0; i < ARRAY_SIZE(subcodes); i++) {
		bench_unpack("tsip");
		bench.lose_answer_to = subcodes[i];
		assert_int_equal(
			bench_configure((struct setup_request){
				.mode = i ? SETUP_SHIP : SETUP_MODE_KEEP,
				.save = true }),
			-1);
		assert_contains(bench.err.text, "not sent again");
		assert_int_equal(bench.responder.flash_writes, 1);
	}
	/* Nor is a position deleted that is not there. */
	bench_unpack("tsip");
	for (int i = 0; i < 2; i++)
		bench_must_configure((struct setup_request){ .mode = SETUP_SHIP,
							     .save = true });
	assert_int_equal(bench.responder.flash_writes, 3);
}

TEST(a_saved_position_outlasts_a_power_cut_with_the_other_settings)
{
	struct setup_request request = at_greenwich;

	request.save = request.has_cable_delay = true;
	request.cable_delay_ns = 40;
	for (size_t i = 0; i < 2 * ARRAY_SIZE(models); i++) {
		bench_unpack("tsip");
		bench.state.model = models[i / 2];
		bench.state.setup.no_stored_position = i % 2;
		bench_must_configure(request);
		assert_int_equal(bench.responder.flash_writes, 2);
		bench_power_cycle();
		assert_at_greenwich();
		assert_int_equal(bench.state.setup.early_ns, 40);
		assert_false(bench.state.gps_scale);
	}
}

TEST(a_trimble_is_reset_once_before_it_is_set_up)
{
	struct setup_request request = { .has_cable_delay = true,
					 .cable_delay_ns = 40,
					 .save = true };

	for (enum setup_reset r = SETUP_RESET_WARM; r <= SETUP_RESET_FACTORY;
	     r++) {
		bench_unpack("tsip");
		bench_must_configure(request);
		responder_power_cycle(&bench.responder, bench.now);
		bench.responder.resets = 0;
		bench_must_configure((struct setup_request){ .reset = r });
		assert_int_equal(bench.responder.resets, 1);
		assert_int_equal(bench.state.setup.early_ns,
				 r == SETUP_RESET_FACTORY ? 0 : 40);
	}
	assert_contains(
		bench_plan("tsip",
			   (struct setup_request){ .reset = SETUP_RESET_COLD }),
		"10 1e 4b 10 03\n");
}

TEST(a_trimbles_polarity_and_port_are_set)
{
	struct setup_request port = { .baud = 38400, .parity = 'N' };
	struct setup_link borrowed = bench_wire;

	bench_unpack("tsip");
	bench_must_configure(
		(struct setup_request){ .pulse_edge = SETUP_FALLING });
	bench_must_configure(port);
	assert_contains(bench_show(), "pulse: on, falling edge\n");
	assert_contains(bench.told, "port: 38400 8N1\n");
	bench_power_cycle();
	assert_int_equal(bench.theirs.baud, 9600);

	bench.ours = bench.theirs;
	bench_must_configure(
		(struct setup_request){ .baud = 19200, .save = true });
	bench_power_cycle();
	assert_contains(bench_show(), "port: 19200 8O1\n");

	bench_unpack("tsip");
	borrowed.set_uart = NULL;
	assert_int_equal(setup_configure("tsip", &port, &borrowed, bench_tell,
					 NULL, &bench.err),
			 -1);
	assert_int_equal(bench.responder.commands, 0);
	assert_contains(bench_plan("tsip", port),
			"10 bc ff 09 09 03 00 00 00 02 02 00 10 03\n");
}

TEST(a_survey_writes_flash_only_on_request)
{
	struct setup_request request = { .mode = SETUP_SURVEY,
					 .survey_fixes = 50 };

	bench_unpack("tsip");
	bench_must_configure(request);
	assert_int_equal(bench.state.setup.mode, MODE_SURVEYING);
	bench_wait_s(50);
	assert_int_equal(bench.state.setup.mode, MODE_STATIC);
	assert_int_equal(bench.responder.flash_writes, 0);

	request.save = true;
	bench_must_configure(request);
	bench_wait_s(50);
	bench_power_cycle();
	assert_int_equal(bench.state.setup.mode, MODE_STATIC);
}

TEST(a_trimble_that_has_just_been_switched_on_is_asked_again)
{
	bench_unpack("tsip");
	responder_power_cycle(&bench.responder, bench.now);
	bench_must_configure(for_a_ship);
	assert_true(bench.now.ns > 2100 * NS_PER_MS);
}

TEST(a_trimble_that_refuses_doubles_gets_its_position_in_singles)
{
	const struct speaker_place *place = &bench.state.setup.place;

	bench_unpack("tsip");
	bench.single_precision = true;
	bench_must_configure(at_greenwich);
	assert_near(1e7 * place->latitude_deg, 514745000, 40);
	assert_near(1e7 * place->longitude_deg, -3345000, 40);
	assert_near(place->altitude_m, 58, 0);
}

TEST(a_telnet_server_that_does_not_negotiate_is_named)
{
	bench_unpack("tsip");
	bench.doubles_ff = true;
	assert_int_equal(bench_configure(for_a_ship), -1);
	assert_contains(bench.err.text, "set the terminal server to raw mode");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_trimble_stays_a_ships_only_if_saved),
		cmocka_unit_test(each_trimble_is_saved_with_one_write),
		cmocka_unit_test(
			a_write_to_flash_is_not_repeated_when_its_answer_is_lost),
		cmocka_unit_test(
			a_saved_position_outlasts_a_power_cut_with_the_other_settings),
		cmocka_unit_test(a_trimble_is_reset_once_before_it_is_set_up),
		cmocka_unit_test(a_trimbles_polarity_and_port_are_set),
		cmocka_unit_test(a_survey_writes_flash_only_on_request),
		cmocka_unit_test(
			a_trimble_that_has_just_been_switched_on_is_asked_again),
		cmocka_unit_test(
			a_trimble_that_refuses_doubles_gets_its_position_in_singles),
		cmocka_unit_test(
			a_telnet_server_that_does_not_negotiate_is_named),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
