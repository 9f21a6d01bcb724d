# Builds the models here as a user of Akaroa2 would, given only the prefix.

AKAROA = /usr/local/akaroa
CPPFLAGS = -I$(AKAROA)/include
LDFLAGS = -L$(AKAROA)/lib

all: queue two_rates own_names host

queue: queue.o
	$(CC) $(LDFLAGS) -o $@ $^ -lakaroa -lfl

own_names: own_names.o
	$(CC) $(LDFLAGS) -o $@ $^ -lakaroa -lfl

two_rates: two_rates.o
	$(CXX) $(LDFLAGS) -o $@ $^ -lm -lakaroa -largs -lfl

# A simulator that keeps its model in a shared object.
queue.so: queue.c
	$(CC) $(CPPFLAGS) $(LDFLAGS) -Dmain=simulate -fPIC -shared -o $@ $^ -lakaroa -lfl

host: host.o queue.so
	$(CC) -o $@ host.o -ldl
