/* A model with its own Uniform and yywrap. Its independent observations have the mean 7.5. */
#include <akaroa.H>

real Uniform(real low);
int yywrap(void);

real Uniform(real low)
{
    return low + AkRandomReal();
}

int yywrap(void)
{
    return 0;
}

int main(void)
{
    AkDeclareParameters(1);
    AkObservationType(AkIndependent);
    while (!AkSimulationOver())
        AkParamObservation(1, Uniform(7) + yywrap());
    return 0;
}
