UNITDIR ?= $(PREFIX)/lib/systemd/system

install: install-conf
.PHONY: install-conf
install-conf:
	install -D -m 644 -t $(DESTDIR)$(DATADIR)/akaroa/conf conf/*.yaml
	install -t $(DESTDIR)$(DATADIR)/akaroa/conf conf/*.sbatch
	install -d $(DESTDIR)$(UNITDIR)
	for unit in $(notdir $(wildcard conf/*.service)); do \
		sed 's|/usr/local/bin|$(BINDIR)|' conf/$$unit >$(DESTDIR)$(UNITDIR)/$$unit || exit; done
