PROTOCOL_OBJECT := $(BUILD)/obj/akaroa.pb-c.o

$(GENERATED) $(GENERATED:.h=.c) &: proto/akaroa.proto
	@mkdir -p $(BUILD)/generated
	protoc-c --proto_path=proto --c_out=$(BUILD)/generated $<

$(PROTOCOL_OBJECT): $(GENERATED:.h=.c)
	@mkdir -p $(@D)
	$(COMPILE) -w -c -o $@ $<

$(INTERNAL) $(BUILD)/obj/libakaroa.o: $(PROTOCOL_OBJECT)
