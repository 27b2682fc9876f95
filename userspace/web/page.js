// SPDX-License-Identifier: MIT
// Keeps the page in step with status.json. Outside text is only ever set as text.
"use strict";

const STATUS_EVERY_MS = 500;
const PLOTS_EVERY_MS = 2000;
const PATIENCE_MS = 4000;
const UNKNOWN = "–";

const $ = id => document.getElementById(id);
const known = value => value !== null && value !== undefined;
const joined = parts => parts.filter(Boolean).join(" · ");

// What has not changed is left alone, so that it can be selected and copied.
function show(id, text) {
	if ($(id).textContent !== text)
		$(id).textContent = text;
}

function fill(id, children) {
	const markup = nodes => Array.from(nodes, node => node.outerHTML).join();

	if (markup($(id).children) !== markup(children))
		$(id).replaceChildren(...children);
}

function element(tag, ...content) {
	const node = document.createElement(tag);

	node.append(...content);
	return node;
}

function small(ns) {
	const [size, unit] = [[1e9, "s"], [1e6, "ms"], [1e3, "µs"]]
		.find(([least]) => Math.abs(ns) >= least) ?? [1, "ns"];

	return `${Number((ns / size).toPrecision(3))}\xa0${unit}`;
}

function long(seconds) {
	const s = Math.max(Math.floor(seconds), 0);

	if (s < 600)
		return `${s}\xa0s`;
	if (s < 7200)
		return `${Math.floor(s / 60)}\xa0min`;
	return s < 172800 ? `${Math.floor(s / 3600)}\xa0h` : `${Math.floor(s / 86400)}\xa0d`;
}

function showBanner(word, mood, clock, reason) {
	show("state", word);
	show("clock", clock);
	show("reason", reason);
	$("banner").className = mood;
	document.title = `${word} · shotclock`;
}

function dayOfYear(utc) {
	return (Date.parse(utc.slice(0, 10)) - Date.parse(`${utc.slice(0, 4)}-01-01`)) / 864e5 + 1;
}

function showState(status) {
	if (!status.utc) {
		showBanner("NO TIME", "bad", "", status.receiver.hint ?? status.receiver.state ??
			"Waiting for the receiver and its pulse");
		return;
	}
	const clock = `${status.utc.slice(11, 19)} UTC`;
	const bound = `${status.utc.slice(0, 10)} · day ${dayOfYear(status.utc)} · within ${small(status.error_ns)}`;

	if (status.suspect)
		showBanner("SUSPECT", "bad", clock, "The whole second is in doubt");
	else if (status.state === "locked")
		showBanner(status.simulated ? "SIMULATED" : "LOCKED", status.simulated ? "warn" : "good", clock, bound);
	else
		showBanner("HOLDOVER", "warn", clock, bound);
}

function showAlarms(alarms) {
	fill("alarms", [...alarms].sort((a, b) => a.warning - b.warning).map(alarm => {
		const item = element("li",
			element("b", `${alarm.warning ? "Warning" : "ALARM"} ${alarm.name}`),
			element("span", joined([alarm.cause,
				known(alarm.age_s) && `for ${long(alarm.age_s)}`])));

		item.className = alarm.warning ? "warn" : "bad";
		return item;
	}));
}

function showShots(shots) {
	const shot = shots?.last;

	show("shot-name", shot?.line ?
		`Line ${shot.line}, shot ${shot.shot ?? UNKNOWN}, UTC` : "Last shot, UTC");
	$("shot-name").classList.toggle("named", Boolean(shot?.line));
	show("since", shot && known(shots.age_s) ? long(shots.age_s) : UNKNOWN);
	show("count", shots ? `${shots.count} since the daemon started` : "");
	show("shot", shot ? shot.utc?.slice(11, 26) ?? "no time yet" : UNKNOWN);
	show("shot-about", shot ? joined([shot.utc?.slice(0, 10), `seq ${shot.seq}`, shot.channel,
		shot.state, shot.utc && `±${small(shot.error_ns)}`, ...shot.flags]) : "");
	$("shot").classList.toggle("doubt",
		Boolean(shot) && (shot.state !== "locked" || shot.flags.includes("suspect")));
}

function showReceiver(status) {
	const receiver = status?.failover?.on_spare ? status.receiver2 : status?.receiver;

	show("satellites", `${receiver?.satellites ?? UNKNOWN}`);
	show("receiver", receiver ? joined([status.failover && `${status.in_use} in use`,
		receiver.model ?? receiver.protocol,
		receiver.antenna !== "unknown" && `antenna ${receiver.antenna}`]) : "");
}

function shape(tag, attributes, text = "") {
	const node = document.createElementNS($("sky-map").namespaceURI, tag);

	for (const [name, value] of Object.entries(attributes))
		node.setAttribute(name, value);
	node.append(text);
	return node;
}

// North is up, and the zenith in the middle.
function showSky(satellites) {
	const marks = satellites.flatMap(({ talker, id, elevation_deg, azimuth_deg, signal_dbhz }) => {
		const r = (90 - Math.max(elevation_deg, 0)) / 0.9, angle = azimuth_deg * Math.PI / 180;
		const x = Math.round(r * Math.sin(angle)), y = Math.round(-r * Math.cos(angle));

		return [
			shape("circle", { cx: x, cy: y, r: 6.5,
				class: !known(signal_dbhz) ? "untracked" : signal_dbhz < 35 ? "weak" : "strong" }),
			shape("text", { x, y: y + 2.3 }, `${signal_dbhz ?? UNKNOWN}`),
			shape("text", { x, y: y + 13 }, `${talker} ${id}`),
		];
	});

	$("sky-view").hidden = !satellites.length;
	fill("sky-map", [...[33, 67, 100].map(r => shape("circle", { r, class: "ring" })),
		shape("text", { y: -104 }, "N"), ...marks]);
}

function aboutReceiver({ state, messages, corrupt, alarms = [] }) {
	return joined([state, `${messages} messages, ${corrupt} corrupt`, ...alarms.map(alarm => alarm.name)]);
}

function details({ receiver, receiver2, pulse, capture, witness, notes }) {
	return [
		["receiver", aboutReceiver(receiver)],
		["receiver2", receiver2 && aboutReceiver(receiver2)],
		["pulse", known(pulse.age_s) ? joined([`${long(pulse.age_s)} ago`, pulse.stamp,
			`${pulse.count} counted, ${pulse.strays} stray`]) : "none yet"],
		["latency", known(capture.latency_ns) && `${small(capture.latency_ns)}, corrected for`],
		...capture.inputs.filter(input => known(input.shots)).map(input =>
			[input.name, `${input.shots} shots, ${input.lost} lost`]),
		["witness", witness && joined([
			`${witness.matched} matched, ${witness.missed} missed, ${witness.extra} extra`,
			known(witness.difference_ns) && `last differs by ${small(witness.difference_ns)}`])],
		...notes.map(note => [note.label, note.text]),
	].filter(([, text]) => text);
}

// With no status, nothing stays on the page that could be taken for the present.
function showDaemon(status) {
	showAlarms(status?.alarms ?? []);
	showShots(status?.shots);
	showReceiver(status);
	showSky(status?.sky ?? []);
	fill("details", (status ? details(status) : [])
		.flatMap(([label, text]) => [element("dt", label), element("dd", text)]));
}

function aimLinks() {
	const line = $("line").value;

	for (const link of $("logs").children)
		link.search = line && `line=${encodeURIComponent(line)}`;
}

// A browser shows nothing of a download's headers, so they are asked for too.
async function showWarnings({ target }) {
	if (!target.href)
		return;
	show("log-warnings", "");
	const reply = await fetch(target.href, { method: "HEAD" }).catch(() => null);
	const warnings = reply?.ok ? reply.headers.get("Shotclock-Warning") : "its warnings could not be had";

	show("log-warnings", warnings ? `${target.textContent}: ${warnings}` : "");
}

function showLines(lines) {
	const chosen = $("line").value;

	fill("line", [new Option("the whole journal", ""),
		...lines.map(name => new Option(`line ${name}`, name))]);
	if ($("line").value !== chosen) {
		$("line").value = lines.includes(chosen) ? chosen : "";
		aimLinks();
	}
}

async function get(path) {
	const abort = new AbortController();
	const timer = setTimeout(() => abort.abort(), PATIENCE_MS);

	try {
		const reply = await fetch(path, { signal: abort.signal });

		if (!reply.ok)
			throw new Error(reply.statusText);
		return await reply.text();
	} finally {
		clearTimeout(timer);
	}
}

async function updateStatus() {
	try {
		const site = JSON.parse(await get("status.json"));

		if (site.daemon)
			showState(site.daemon);
		else
			showBanner("DAEMON GONE", "bad",
				known(site.heard_s) ? `for ${long(site.heard_s)}` : "", site.trouble);
		showDaemon(site.daemon);
		showLines(site.lines);
		show("journal-trouble", site.journal_trouble ?? "");
		document.body.className = "";
	} catch (error) {
		showBanner("NO CONTACT", "bad", "",
			`Check the network, and that shotclock web runs (${error.message})`);
		showDaemon(null);
		document.body.className = "stale";
	}
	setTimeout(updateStatus, STATUS_EVERY_MS);
}

// The server draws them at the size that they are shown, so their text is too.
async function updatePlots() {
	const plots = $("plots");
	const column = parseFloat(getComputedStyle(plots).gridTemplateColumns);

	plots.innerHTML = await get(`plots?width=${Math.round(column) - 26}`)
		.catch(() => plots.innerHTML);
	setTimeout(updatePlots, PLOTS_EVERY_MS);
}

$("line").addEventListener("change", aimLinks);
$("logs").addEventListener("click", showWarnings);
updateStatus();
updatePlots();
