/* Akaroa2's name for a double. The headers of this folder find each other without any -I, and
 * are valid in every version of C and C++. */
#ifndef AKAROA2_REAL_H
#define AKAROA2_REAL_H

typedef double real;

#endif
