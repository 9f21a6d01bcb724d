/* Runs the model in queue.so. */
#include <dlfcn.h>
#include <stdio.h>

int main(void)
{
    int (*simulate)(void);
    void *model = dlopen("./queue.so", RTLD_NOW);
    if (!model) {
        fprintf(stderr, "%s\n", dlerror());
        return 1;
    }
    *(void **)&simulate = dlsym(model, "simulate");
    return simulate();
}
