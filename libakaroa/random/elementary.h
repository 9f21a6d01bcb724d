/* Logarithms and exponentials that give the same bits on every CPU. The C library's do not: it
 * picks versions with fused multiply-add at run time. These are within two units in the last place.
 */
#pragma once

double portable_exp(double x);
/* For finite x above 0. */
double portable_log(double x);
/* log(1 + x), for finite x above -1. */
double portable_log1p(double x);
/* x - log(1 + x), for finite x above -1, without cancellation near 0. */
double log1p_shortfall(double x);
