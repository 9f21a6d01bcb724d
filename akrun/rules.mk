$(foreach name,$(patsubst akrun/%_main.c,%,$(wildcard akrun/*_main.c)),\
	$(eval $(call program,$(name),akrun/$(name)_main.c,akrun)))
