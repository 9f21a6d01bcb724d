COMPLETIONS = $(DESTDIR)$(DATADIR)/bash-completion/completions

install: install-completion
.PHONY: install-completion
install-completion:
	install -D -m 644 completion/akaroa.bash $(COMPLETIONS)/akrun
	for name in $(filter-out akrun,$(notdir $(PROGRAMS))); do ln -sf akrun $(COMPLETIONS)/$$name; done
