/* Uses every function of the header, and prints a slot's writes as `polarflip slot` does. */
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "polarflip.h"

/* Blocks that get ever noisier decode in a batch as they do one by one. */
static void check_batch(const polarflip_model *model, const uint8_t coded[108]) {
    enum { BLOCKS = 100 };
    int8_t llrs[BLOCKS][108];
    uint8_t payloads[BLOCKS][40], flags[BLOCKS], qualities[BLOCKS], payload[40], quality;
    for (int block = 0; block < BLOCKS; block++)
        for (int i = 0; i < 108; i++)
            llrs[block][i] = (coded[i] ? -20 : 20) + rand() % (block + 1) - block / 2;
    assert(polarflip_decode_batch(model, BLOCKS, *llrs, *payloads, flags, qualities) == 0);
    assert(flags[0] == POLARFLIP_CRC_OK && memchr(flags, POLARFLIP_RETRIED, BLOCKS));
    for (int block = 0; block < BLOCKS; block++) {
        int own = polarflip_decode_with_quality(model, llrs[block], 108, payload, 40, &quality);
        assert(own == flags[block] && quality == qualities[block]);
        assert(memcmp(payload, payloads[block], 40) == 0);
    }
    assert(polarflip_decode_batch(model, BLOCKS, *llrs, *payloads, flags, NULL) == 0);
    assert(polarflip_decode_batch(model, 0, NULL, NULL, NULL, NULL) == 0);
    assert(polarflip_decode_batch(model, BLOCKS, *llrs, *payloads, NULL, NULL) == -1);
    assert(polarflip_decode_batch(model, SIZE_MAX, *llrs, *payloads, flags, NULL) == -1);
}

/* `bytes` are a downlink block of this `payload`, with the RNTI 7. */
static void check_nr(const uint8_t payload[40], const int8_t bytes[108]) {
    polarflip_model *model = polarflip_new("code.nr = 'uci'\nhardware.architecture = 'multiplexed'\ndecoder.any_rnti = true");
    uint8_t decoded[40];
    uint32_t status;
    assert(polarflip_decode_nr(model, POLARFLIP_DCI, 40, 108, 7, bytes, decoded, NULL) == POLARFLIP_CRC_OK);
    assert(polarflip_decode_nr(model, POLARFLIP_DCI, 40, 108, 9, bytes, decoded, &status) == 3);
    assert(status >> 16 == 7 && (status >> 8 & 255) > 200 && (status & 255) == 3 && !memcmp(decoded, payload, 40));
    assert(polarflip_decode_nr(model, POLARFLIP_SCI2, 40, 108, 0, bytes, decoded, NULL) == -1);
    assert(strstr(polarflip_error(), "hardware.sidelink"));
    assert(polarflip_decode_nr(model, 4, 40, 108, 0, bytes, decoded, NULL) == -1);
    assert(polarflip_decode_nr(model, POLARFLIP_DCI, 40, SIZE_MAX, 0, bytes, decoded, NULL) == -1);
    assert(polarflip_decode_nr(model, POLARFLIP_DCI, 40, 108, 0, bytes, NULL, NULL) == -1);
    polarflip_free(model);
}

int main(void) {
    assert(!polarflip_new("[code]\nn = 100") && strstr(polarflip_error(), "power of two"));
    assert(!polarflip_open("missing.toml") && strstr(polarflip_error(), "missing.toml"));
    assert(polarflip_payload_bits(NULL) == -1);

    polarflip_model *core = polarflip_new("[hardware]\nslots = 2");
    polarflip_model *model = polarflip_with_code(core, "nr=dci,k=40,e=108,rnti=7");
    assert(polarflip_payload_bits(model) == 40 && polarflip_coded_bits(model) == 108);

    uint8_t payload[40] = {1, 0, 1, 1}, coded[108], decoded[40];
    double llrs[108];
    int8_t bytes[108];
    assert(polarflip_encode(model, payload, 40, coded, 107) == -1);
    assert(polarflip_encode(model, payload, 40, coded, 108) == 0);
    for (int i = 0; i < 108; i++) llrs[i] = coded[i] ? -4.0 : 4.0;
    assert(polarflip_quantize(model, llrs, bytes, 108) == 0);
    assert(polarflip_decode(model, bytes, 108, decoded, 40) == POLARFLIP_CRC_OK);
    assert(memcmp(payload, decoded, 40) == 0);
    /* One LLR in 108 now speaks against the word. */
    uint8_t quality;
    bytes[0] = -bytes[0];
    assert(polarflip_decode_with_quality(model, bytes, 108, decoded, 40, &quality) == POLARFLIP_CRC_OK);
    assert(quality == 256 * 106 / 108);
    assert(polarflip_decode_with_quality(model, bytes, 108, decoded, 40, NULL) == -1);
    check_batch(model, coded);

    check_nr(payload, bytes);
    assert(polarflip_slot_writes(model, 2, NULL, NULL, 0) == -1);
    int count = polarflip_slot_writes(model, 1, NULL, NULL, 0);
    uint32_t *addresses = calloc(count, 4), *words = calloc(count, 4);
    assert(polarflip_slot_writes(model, 1, addresses, words, count) == count);
    for (int i = 0; i < count; i++) printf("%08x %08x\n", addresses[i], words[i]);
    free(addresses);
    free(words);
    polarflip_free(model);
    polarflip_free(core);
}
