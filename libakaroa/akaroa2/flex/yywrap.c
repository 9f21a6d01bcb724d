/* For a model with a flex scanner of its own: there is no further input file. */
__attribute__((visibility("default"))) int yywrap(void);

int yywrap(void)
{
    return 1;
}
