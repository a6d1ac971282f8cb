/* The in-band words of the core @NAME@, for software that feeds it through a DMA engine.
 * Written by polarflip @VERSION@. Use it for any purpose, without conditions.
 *
 * An input packet has @PREFIX@_REQUEST_BYTES of request,
 * and then a signed byte for each LLR.
 * An output packet has @PREFIX@_STATUS_BYTES of status,
 * and then the payload, with its first bit in bit 0 of the first byte.
 * Both packets are padded with zeros to whole beats. For the encoder, the data of both is bits. */
#ifndef @PREFIX@_WORDS_H
#define @PREFIX@_WORDS_H

#include <stddef.h>
#include <stdint.h>

@SIZES@
/* The rest is the same for every core, so a program may include the headers of several. */
#ifndef POLARFLIP_WORDS
#define POLARFLIP_WORDS

enum { POLARFLIP_LINK_UCI, POLARFLIP_LINK_DCI, POLARFLIP_LINK_PBCH, POLARFLIP_LINK_SCI2 };

/* What a packet asks for. A field that the core does not have must be 0. */
typedef struct {
    uint8_t link;       /* An NR core: one of POLARFLIP_LINK_*. */
    uint8_t slot;       /* A core with slots: the slot. */
    uint16_t rnti;
    uint16_t a;         /* An NR core: the number of payload bits. */
    uint16_t e;         /* An NR core: the number of rate-matched bits. */
    uint8_t no_retry;   /* 1 turns the retry off. */
    uint8_t any_rnti;   /* 1 accepts any RNTI. */
    uint8_t retry_list; /* The retry's list size: a power of two, or 0 for the core's own. */
} polarflip_request;

/* The result of a packet. A field that the core does not have is 0. */
typedef struct {
    uint8_t crc_ok;
    uint8_t retried;
    uint8_t framing_error; /* The packet had the wrong length. */
    uint8_t code_error;    /* The packet's code is forbidden, or its slot is empty. */
    uint8_t quality;
    uint16_t rnti;         /* The RNTI with which the block passed its CRC. */
} polarflip_status;

/* The length in bytes of a packet with `data_bits` of data after its word. `word_bytes` must be
 * whole beats already. */
static inline size_t polarflip_packet_bytes(size_t word_bytes, size_t data_bits, size_t beat_bytes) {
    return word_bytes + (data_bits + 8 * beat_bytes - 1) / (8 * beat_bytes) * beat_bytes;
}

/* Fills `count` bytes with a little-endian word and its padding. */
static inline void polarflip_put_word(uint8_t *bytes, size_t count, uint64_t word) {
    for (size_t index = 0; index < count; index++, word >>= 8) bytes[index] = (uint8_t)word;
}

static inline uint64_t polarflip_get_word(const uint8_t *bytes, size_t count) {
    uint64_t word = 0;
    while (count-- > 0) word = word << 8 | bytes[count];
    return word;
}

/* Writes the head of an input packet. `count` is the core's REQUEST_BYTES. */
static inline void polarflip_pack_request(uint8_t *packet, size_t count, const polarflip_request *request) {
    uint64_t level = 0;
    while (request->retry_list >> (level + 1)) level++;
    polarflip_put_word(packet, count,
                       (uint64_t)(request->link | request->slot) | (uint64_t)request->rnti << 8 |
                           (uint64_t)(request->no_retry != 0) << 24 | (uint64_t)(request->any_rnti != 0) << 25 |
                           level << 26 | (uint64_t)request->a << 32 | (uint64_t)request->e << 48);
}

/* Reads the head of an input packet. A request with A=0 is taken to be for a core with slots. */
static inline polarflip_request polarflip_unpack_request(const uint8_t *packet) {
    const uint64_t word = polarflip_get_word(packet, 8);
    polarflip_request request;
    request.rnti = (uint16_t)(word >> 8);
    request.a = (uint16_t)(word >> 32);
    request.e = (uint16_t)(word >> 48);
    request.link = (uint8_t)(request.a ? word & 3 : 0);
    request.slot = (uint8_t)(request.a ? 0 : word);
    request.no_retry = (uint8_t)(word >> 24 & 1);
    request.any_rnti = (uint8_t)(word >> 25 & 1);
    request.retry_list = (uint8_t)(1u << (word >> 26 & 7) & ~1u);
    return request;
}

/* Writes the head of an output packet, as a model of the core would.
 * `count` is the core's STATUS_BYTES. */
static inline void polarflip_pack_status(uint8_t *packet, size_t count, const polarflip_status *status) {
    polarflip_put_word(packet, count,
                       (uint64_t)(status->crc_ok != 0) | (uint64_t)(status->retried != 0) << 1 |
                           (uint64_t)(status->framing_error != 0) << 2 | (uint64_t)(status->code_error != 0) << 3 |
                           (uint64_t)status->quality << 8 | (uint64_t)status->rnti << 16);
}

/* Reads the head of an output packet. */
static inline polarflip_status polarflip_unpack_status(const uint8_t *packet) {
    const uint64_t word = polarflip_get_word(packet, 4);
    polarflip_status status;
    status.crc_ok = (uint8_t)(word & 1);
    status.retried = (uint8_t)(word >> 1 & 1);
    status.framing_error = (uint8_t)(word >> 2 & 1);
    status.code_error = (uint8_t)(word >> 3 & 1);
    status.quality = (uint8_t)(word >> 8);
    status.rnti = (uint16_t)(word >> 16);
    return status;
}

#endif
#endif
