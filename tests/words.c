/* Prints the first beat of an input packet and of an output packet, as the vectors have them, from
 * their fields. a.h is the header that `polarflip generate` has written for an in-band NR core. */
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>

#include "a.h"

static void print_beat(const uint8_t *bytes, size_t count, char ending) {
    while (count-- > 0) printf("%02x", bytes[count]);
    putchar(ending);
}

int main(int count, char **arguments) {
    assert(count == 11);
#define BYTE(index) (uint8_t)atoi(arguments[index])
#define HALF(index) (uint16_t)atoi(arguments[index])
    const polarflip_request request = {
        .link = BYTE(1), .a = HALF(2), .e = HALF(3), .rnti = HALF(4), .any_rnti = BYTE(5), .retry_list = BYTE(6)};
    const polarflip_status status = {.crc_ok = BYTE(7), .retried = BYTE(8) > 0, .quality = BYTE(9), .rnti = HALF(10)};
    uint8_t input[A_REQUEST_BYTES], output[A_STATUS_BYTES];
    polarflip_pack_request(input, sizeof input, &request);
    polarflip_pack_status(output, sizeof output, &status);
    print_beat(input, A_IN_BEAT_BYTES, ' ');
    print_beat(output, A_OUT_BEAT_BYTES, '\n');

    const polarflip_request asked = polarflip_unpack_request(input);
    assert(asked.link == request.link && asked.a == request.a && asked.e == request.e && asked.slot == 0);
    assert(asked.rnti == request.rnti && asked.any_rnti == request.any_rnti && !asked.no_retry);
    assert(asked.retry_list == request.retry_list);
    const polarflip_status told = polarflip_unpack_status(output);
    assert(told.crc_ok == status.crc_ok && told.retried == status.retried && told.quality == status.quality);
    assert(told.rnti == status.rnti && !told.framing_error && !told.code_error);
    assert(polarflip_packet_bytes(A_STATUS_BYTES, 65, A_OUT_BEAT_BYTES) == 24);
    return 0;
}
