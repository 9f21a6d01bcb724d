$(eval $(call program,akmaster,akmaster/main.c,akmaster))
