/* polarflip's golden model as a C library: `make install`, then `pkg-config polarflip`.
 *
 * A bit is a byte that is 0 or 1, and bit 0 comes first. A positive LLR means bit 0.
 * A function that fails returns -1 or NULL, and polarflip_error() then says why.
 * An internal fault is such a failure too, and never unwinds into the caller.
 * Threads may share a model. */
#ifndef POLARFLIP_H
#define POLARFLIP_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The flags that polarflip_decode returns, as in the core's m_axis_tuser. */
#define POLARFLIP_CRC_OK 1
#define POLARFLIP_RETRIED 2

typedef struct polarflip_model polarflip_model;

/* Makes a model from a config's text, which may be empty, or from a config file. */
polarflip_model *polarflip_new(const char *toml);
polarflip_model *polarflip_open(const char *path);

/* Makes a new model with the decoder of `model` and another code, as a slot of a core decodes it.
 * `code` is written as in "nr=dci,k=40,e=108". */
polarflip_model *polarflip_with_code(const polarflip_model *model, const char *code);

void polarflip_free(polarflip_model *model);

/* The last error on this thread. The text lasts until the thread's next error. */
const char *polarflip_error(void);

/* The number of bits in a block's payload, and the number of coded bits that are sent for it. */
int polarflip_payload_bits(const polarflip_model *model);
int polarflip_coded_bits(const polarflip_model *model);

/* Encodes one payload, and returns 0. Each count is the length of the array before it, and must
 * equal polarflip_payload_bits or polarflip_coded_bits. */
int polarflip_encode(const polarflip_model *model, const uint8_t *payload, size_t payload_count,
                     uint8_t *coded, size_t coded_count);

/* Scales, rounds and saturates any number of natural-log LLRs into the core's bytes.
 * With fixed.level = "auto", give one block at a time: each gets a gain that suits the core. */
int polarflip_quantize(const polarflip_model *model, const double *llrs, int8_t *bytes, size_t count);

/* Decodes one block exactly as the core does. Returns its flags. */
int polarflip_decode(const polarflip_model *model, const int8_t *llrs, size_t llr_count,
                     uint8_t *payload, size_t payload_count);

/* Like polarflip_decode, and also stores the quality: how well the decoded word fits the LLRs,
 * from 0 to 255. */
int polarflip_decode_with_quality(const polarflip_model *model, const int8_t *llrs, size_t llr_count,
                                  uint8_t *payload, size_t payload_count, uint8_t *quality);

/* Decodes many blocks with SIMD instructions, to the same bits as polarflip_decode and dozens of
 * times as fast. `llrs` and `payloads` hold one block after another. `flags` and `qualities` get a
 * byte for each block, and `qualities` may be NULL. Returns 0. */
int polarflip_decode_batch(const polarflip_model *model, size_t blocks, const int8_t *llrs,
                           uint8_t *payloads, uint8_t *flags, uint8_t *qualities);

/* The links of 5G NR, numbered as in the NR core's s_axis_tuser. */
#define POLARFLIP_UCI 0
#define POLARFLIP_DCI 1
#define POLARFLIP_PBCH 2
#define POLARFLIP_SCI2 3

/* Decodes one block of any NR code, and returns its flags. The model's own code must be an NR code.
 * `llrs` has `e` bytes, and `payload` gets `a` bits. The model caches the last 64 codes, so only
 * the first block of a code pays for deriving it.
 * Unless `status` is NULL, it gets the flags in its low bits, the quality in bits 15:8, and in bits
 * 31:16 the RNTI with which a downlink block has passed. With decoder.any_rnti, that RNTI may
 * differ from `rnti`. */
int polarflip_decode_nr(const polarflip_model *model, int link, size_t a, size_t e, uint16_t rnti,
                        const int8_t *llrs, uint8_t *payload, uint32_t *status);

/* Computes the AXI4-Lite writes that load the model's code into a slot. Returns their number, and
 * stores the first `capacity` of them. A call with a capacity of 0 asks how many there are. */
int polarflip_slot_writes(const polarflip_model *model, size_t slot, uint32_t *addresses,
                          uint32_t *words, size_t capacity);

#ifdef __cplusplus
}
#endif

#endif
