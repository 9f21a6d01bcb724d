/* The shortest launch: prints one number that depends on its argument. */
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv)
{
    printf("%ld\n", argc > 1 ? strtol(argv[1], NULL, 10) % 1000 : 0);
    return 0;
}
