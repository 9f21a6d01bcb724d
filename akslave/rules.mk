$(eval $(call program,akslave,akslave/main.c,akslave))
