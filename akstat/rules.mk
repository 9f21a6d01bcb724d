$(eval $(call program,akstat,akstat/main.c,akstat))
