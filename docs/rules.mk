DOCDIR ?= $(DATADIR)/doc/akaroa

install: install-docs
.PHONY: install-docs
install-docs:
	install -D -m 644 -t $(DESTDIR)$(DOCDIR) docs/*.md
	install -D -m 644 -t $(DESTDIR)$(DOCDIR)/images docs/images/*
