// SPDX-License-Identifier: MIT
#include "config/core_setup.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "config/stamper.h"
#include "os/zone_file.h"

const char *const receiver_sections[RECEIVERS] = { "receiver", "receiver2" };

static void forget_zone(struct named_zone *named)
{
	if (named->zone)
		zone_destroy(named->zone);
	free(named->name);
	*named = (struct named_zone){ 0 };
}

static int load_zones(struct core_setup *setup, const struct config *config,
		      struct error *err)
{
	struct named_zone loaded[RECEIVERS] = { 0 };
	const char *names[RECEIVERS];

	for (int i = 0; i < RECEIVERS; i++) {
		names[i] = config_text(config, receiver_sections[i], "zone");
		if (!names[i] || !strcmp(names[i], setup->zones[i].name ?: ""))
			continue;
		loaded[i] = (struct named_zone){ zone_load(names[i], err),
						 xstrdup(names[i]) };
		if (loaded[i].zone)
			continue;
		for (int j = 0; j <= i; j++)
			forget_zone(&loaded[j]);
		return config_blame(config, receiver_sections[i], "zone", err);
	}
	for (int i = 0; i < RECEIVERS; i++) {
		if (names[i] && !loaded[i].zone)
			continue;
		forget_zone(&setup->zones[i]);
		setup->zones[i] = loaded[i];
	}
	return 0;
}

static struct decoder_options decoder_options(const struct config *config,
					      const char *name,
					      const struct zone *zone)
{
	struct decoder_options options = {
		.zone = zone,
		.qerr_sign = config_is(config, name, "qerr", "add") -
			     config_is(config, name, "qerr", "subtract"),
		.qerr_off = config_is(config, name, "qerr", "off"),
		.qerr_pulse_set = config_given(config, name, "qerr_pulse"),
		.qerr_pulse = config_int(config, name, "qerr_pulse"),
		.pulse_set = config_given(config, name, "names_pulse"),
		.pulse = config_int(config, name, "names_pulse"),
		.assume_fix = config_int(config, name, "assume_fix"),
		.year = config_int(config, name, "year"),
		.irig_ieee1344 =
			config_is(config, name, "irig_offset", "ieee1344"),
	};

	snprintf(options.model, sizeof(options.model), "%s",
		 config_text(config, name, "model") ?: "");
	return options;
}

bool config_has_spare(const struct config *config)
{
	return config_given(config, "receiver2", "port") ||
	       config_is(config, "receiver2", "protocol", "irig");
}

static struct receiver_settings load_receiver(const struct config *config,
					      int i, const struct zone *zone)
{
	const char *name = receiver_sections[i];
	const char *pps =
		input_name(i ? SHOTCLOCK_INPUT_PPS2 : SHOTCLOCK_INPUT_PPS);

	return (struct receiver_settings){
		.protocol =
			protocol_find(config_text(config, name, "protocol")),
		.decoder = decoder_options(config, name, zone),
		.baud = config_int(config, name, "baud"),
		.splitter = config_int(config, name, "splitter"),
		.not_before = { config_int(config, name, "not_before") },
		.pulse_delay_ns = config_int(config, pps, "delay"),
		.check_edge = config_int(config, pps, "check_edge"),
	};
}

static void load_sources(struct core_setup *setup, const struct config *config)
{
	struct core_settings *settings = &setup->settings;

	for (int i = 0; i < RECEIVERS; i++)
		settings->receivers[i] =
			load_receiver(config, i, setup->zones[i].zone);
	/* The date is the box's, unless the spare is given its own. */
	if (!config_given(config, "receiver2", "not_before"))
		settings->receivers[1].not_before =
			settings->receivers[0].not_before;
	for (int i = 0; i < REFEREES; i++) {
		struct referee_settings *referee = &settings->referees[i];
		const char *name = port_name(PORT_NAV + i);

		referee->votes = config_int(config, name, "referee");
		if (i < NAV_PORTS)
			snprintf(referee->only, sizeof(referee->only), "%s",
				 config_text(config, name, "only") ?: "");
	}
}

static void load_fine(struct core_settings *settings,
		      const struct config *config)
{
	settings->witness_refines = config_int(config, "witness", "refine");
	settings->witness_channel =
		config_given(config, "witness", "channel") ?
			(int)config_int(config, "witness", "channel") :
			-1;
	settings->witness_delay_ns =
		config_given(config, "witness", "delay") ?
			config_int(config, "witness", "delay") :
			settings->shots[settings->witness_input].delay_ns;
	settings->stamper.source = config_int(config, "stamper", "source");
	for (int i = 0; i <= SHOTCLOCK_INPUT_PPS; i++)
		settings->stamper.channels[i] =
			config_stamper_channel(config, i);
	for (int i = 0; i < SHOTCLOCK_SHOT_INPUTS; i++)
		if (fine_covers(settings, i))
			settings->shots[i].hold_ns =
				config_int(config, input_name(i), "hold");
}

int core_setup_load(struct core_setup *setup, const struct config *config,
		    struct error *err)
{
	if (load_zones(setup, config, err))
		return -1;
	setup->settings = (struct core_settings){
		.has_spare = config_has_spare(config),
		.wander_ppm_per_hour =
			config_real(config, "clock", "wander_ppm_per_hour"),
		.witness_protocol = protocol_find(
			config_text(config, "witness", "protocol")),
		.witness_expected = config_given(config, "witness", "port"),
		.witness_input = config_int(config, "witness", "input"),
		.witness_limit_ns = config_int(config, "witness", "limit"),
	};
	for (int i = 0; i < SHOTCLOCK_SHOT_INPUTS; i++)
		setup->settings.shots[i] = (struct shot_settings){
			.delay_ns = config_int(config, input_name(i), "delay"),
			.guard_ns = config_int(config, input_name(i), "guard"),
			.both_edges =
				config_int(config, input_name(i), "both_edges"),
		};
	load_sources(setup, config);
	load_fine(&setup->settings, config);
	return 0;
}

void core_setup_destroy(struct core_setup *setup)
{
	for (int i = 0; i < RECEIVERS; i++)
		forget_zone(&setup->zones[i]);
}
