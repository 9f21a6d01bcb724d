# The wait of each customer in an M/M/1 queue, printed for --pipe. Its mean is load / (1 - load).
#
#     akrun --pipe -- awk -v load=0.8 -f mm1.awk

function exponential(mean) {
    return -mean * log(1 - rand() * (1 - 1e-12)) # some awks' rand() can return 1
}

BEGIN {
    srand(ENVIRON["AKAROA_SEED"] + 0) # mawk takes any text for the seed 0
    if (load == "")
        load = 0.8
    for (;;) {
        print "wait", wait + 0
        wait += exponential(1) - exponential(1 / load)
        if (wait < 0)
            wait = 0
    }
}
