// Parameter 2, with mean 3.5, is observed first and ten times as often as parameter 1, with
// mean 20.
#include <akaroa/ak_message.H>
#include <akaroa/distributions.H>

#include <akaroa.H>

int main()
{
    AkMessage("throwing %d dice", 10);
    AkDeclareParameters(2);
    long last = 2;
    while (!AkSimulationOver()) {
        for (int i = 0; i < 10; i++)
            AkObservation(last, UniformInt(1, 6));
        AkObservation(1, Normal(20, 30));
    }
    return 0;
}
