/* Every encoding gives the same text, wherever the reads happen to end. */
#include "tests/unit/test.h"

#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"
#include "settings/decode.h"

#define BYTES(literal) literal, sizeof(literal) - 1

static const struct {
    const char *bytes;
    size_t size;
    const char *text;
} samples[] = {
    {BYTES(""), ""},
    {BYTES("1"), "1"},
    {BYTES("\xef\xbb\xbfx\r\n\xc3\xa9\r\n\r\n"), "x\né\n\n"},
    {BYTES("x\r\ry\r"), "x\n\ny\n"},
    {BYTES("caf\xe9 \x80\x81 \xe9"), "café €\ufffd é"},
    {BYTES("long\xf0\x9f\x98\x80\xef\xbb\xbf!"), "long\U0001f600!"},
    {BYTES("\xff\xfex\0\r\0\n\0\xe9\0\x3d\xd8\x00\xde"), "x\né\U0001f600"},
    {BYTES("\xfe\xff\0x\0\xe9"), "xé"},
    {BYTES("x\0\xe9\0"), "xé"},
    {BYTES("\0x\0\xe9"), "xé"},
    {BYTES("\xff\xfe\0\0x\0\0\0"), "x"},
    {BYTES("\0\0\xfe\xff\0\0\0x"), "x"},
};

/* A packet socket hands the decoder exactly `step` bytes a read. */
static char *decode_in_steps(const char *bytes, size_t size, size_t step)
{
    int ends[2];
    assert_int_equal(socketpair(AF_UNIX, SOCK_SEQPACKET, 0, ends), 0);
    for (size_t sent = 0; sent < size; sent += step)
        assert_true(write(ends[1], bytes + sent, size - sent < step ? size - sent : step) > 0);
    close(ends[1]);
    decoder *reader = decoder_new(ends[0]);
    char *whole = NULL, *piece;
    for (size_t length = 1; length > 0;) {
        failure error;
        assert_true(decoder_read(reader, &piece, &length, &error));
        text_append(&whole, "%s", piece);
    }
    decoder_free(reader);
    close(ends[0]);
    return whole;
}

TEST(text_is_the_same_however_it_is_cut)
{
    for (size_t i = 0; i < COUNT_OF(samples); i++) {
        for (size_t step = 1; step <= 16; step++) {
            char *text = decode_in_steps(samples[i].bytes, samples[i].size, step);
            assert_string_equal(text, samples[i].text);
            free(text);
        }
    }
}

TEST(the_longest_growth_fits)
{
    size_t size = 200000;
    char *euros = memset(allocate(size, 1), 0x80, size);
    failure error;
    char *text = decode_bytes("f", euros, size, &error);
    assert_int_equal(strlen(text), size * strlen("€"));
    free(text);
    free(euros);
}

TEST(what_is_not_a_small_text_file_is_refused)
{
    failure error;
    assert_null(decode_bytes("f", BYTES("PK\3\4\0\0"), &error));
    assert_string_equal(error.text, "f: holds a zero byte, so it is not text");
    assert_null(decode_bytes("f", BYTES("\xff\xfex\0y"), &error));
    assert_string_equal(error.text, "f: starts as UTF-16LE text, but is damaged or is not text");
    assert_null(decode_file("/", &error));
    assert_string_equal(error.text, "/: Is a directory");

    size_t size = MAX_TEXT_FILE_SIZE + 1;
    char *large = memset(allocate(size, 1), 'x', size);
    assert_null(decode_bytes("f", large, size, &error));
    assert_string_equal(error.text, "f: is larger than the limit of 4 MiB");
    free(large);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(text_is_the_same_however_it_is_cut),
        cmocka_unit_test(the_longest_growth_fits),
        cmocka_unit_test(what_is_not_a_small_text_file_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
