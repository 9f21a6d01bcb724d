# aknet, the queueing network simulator, and its example networks.

$(eval $(call program,aknet,models/aknet/main.c,models/aknet))
AKNET_PARTS := $(BUILD)/obj/models/aknet.a
$(AKNET_PARTS): $(call objects,$(wildcard models/aknet/*/*.c))

install: install-networks
.PHONY: install-networks
install-networks:
	install -D -m 644 -t $(DESTDIR)$(DATADIR)/akaroa/networks models/networks/*.yaml
	install -D -m 644 -t $(DESTDIR)$(DATADIR)/akaroa/reference models/reference/*.yaml
