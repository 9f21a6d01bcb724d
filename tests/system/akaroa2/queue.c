/* The M/M/1 queue at load 0.5, whose mean wait is 0.5. It never asks whether the run is over. */
#include <akaroa.H>
#include <akaroa/distributions.H>

int main(void)
{
    real wait = 0;
    for (;;) {
        wait += Exponential(0.5);
        wait -= Exponential(1);
        if (wait < 0)
            wait = 0;
        AkObservation(wait);
    }
}
