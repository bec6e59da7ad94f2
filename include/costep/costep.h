// The whole interface of libcostep. base.h states the conventions that all of it follows.
#ifndef COSTEP_H
#define COSTEP_H

#include <costep/base.h>
#include <costep/cat.h>
#include <costep/compare.h>
#include <costep/export.h>
#include <costep/findings.h>
#include <costep/message.h>
#include <costep/report.h>
#include <costep/run.h>
#include <costep/sweep.h>
#include <costep/toolkit.h>
#include <costep/trace.h>

#endif
