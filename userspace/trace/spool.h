/* SPDX-License-Identifier: MIT */
/*
 * A folder of numbered trace files, kept below a size by deleting the oldest.
 * A thread does the writing, so that the disk delays nobody.
 */
#ifndef TRACE_SPOOL_H
#define TRACE_SPOOL_H

#include "util/util.h"

struct spool;

/* Room is made for each file to be its head and @file_bytes more. */
struct spool *spool_start(const char *folder, int64_t folder_bytes,
			  int64_t file_bytes);
/* Writes what is waiting. */
void spool_stop(struct spool *spool);

/* Begins a file. Takes over @head, which came from malloc(). */
void spool_begin(struct spool *spool, char *head, size_t size);
/*
 * Whole lines. They join the tail within a second, and the file as os/wear.h
 * allows. If @urgent, at once and in half of that time.
 */
void spool_write(struct spool *spool, const char *text, size_t size,
		 bool urgent);

/*
 * A file with a hole would replay wrongly, so after any trouble nothing more is
 * written until a new one has been begun.
 */
bool spool_trouble(struct spool *spool, struct error *why);

#endif
