/* For a program that is only a flex scanner: scan to the end. */
int yylex(void);

int main(void)
{
    while (yylex() != 0)
        continue;
    return 0;
}
