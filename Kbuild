# SPDX-License-Identifier: GPL-2.0

obj-m := shotclock.o
shotclock-y := $(addprefix driver/, main.o params.o power.o \
	control.o stream.o irq.o ptp.o pps.o \
	perout.o output.o drive.o \
	poller.o window.o hush.o scan.o \
	accept.o input.o \
	spin.o plan.o phc.o train.o queue.o chardev.o \
	instance.o)

# Stable trees backport interfaces, so driver/compat.h asks the headers and not
# the version number. $(call shotclock-probe,WORD,HEADER,MACRO)
shotclock-probe = $(shell grep -qsw $(1) $(srctree)/include/linux/$(2) && echo -D$(3))

ccflags-y := \
	$(call shotclock-probe,hrtimer_setup,hrtimer.h,HAVE_HRTIMER_SETUP) \
	$(call shotclock-probe,supported_extts_flags,ptp_clock_kernel.h,HAVE_EXTTS_FLAGS) \
	$(call shotclock-probe,supported_perout_flags,ptp_clock_kernel.h,HAVE_PEROUT_FLAGS) \
	$(call shotclock-probe,ktime_get_snapshot_id,timekeeping.h,HAVE_SNAPSHOT_ID) \
	$(call shotclock-probe,monoraw,timekeeping.h,HAVE_SNAPSHOT_MONORAW) \
	$(call shotclock-probe,sys_systime,timekeeping.h,HAVE_CROSSTSTAMP_SYSTIME)
