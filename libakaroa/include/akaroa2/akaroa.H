/* Akaroa2's calls for observing. Parameter N is the output called "N". New models use akaroa.h. */
#ifndef AKAROA2_AKAROA_H
#define AKAROA2_AKAROA_H

#include "akaroa/real.H"

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

enum {
    AkCorrelated,
    AkIndependent
};

/* Both come before the first observation. The defaults are 1 and AkCorrelated. */
void AkDeclareParameters(int count);
void AkObservationType(int type);

void AkObservation(real value); /* of parameter 1 */
void AkParamObservation(long parameter, real value);
int AkSimulationOver(void);

real AkRandomReal(void);      /* in (0, 1) */
unsigned long AkRandom(void); /* from 1 to 2^31-2 */

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#ifdef __cplusplus
extern "C++" inline void AkObservation(long parameter, real value)
{
    AkParamObservation(parameter, value);
}
#endif
#endif
