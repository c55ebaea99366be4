/* The serialized state. saved_state.py describes the format, and writes the same bytes. */
#ifndef SOLARFMU_SAVED_STATE_H
#define SOLARFMU_SAVED_STATE_H

#include "instance.h"

enum { DIGITS = 16 };

/* One walk over the lines serves to measure (neither pointer set), to write and to read. */
typedef struct {
    char *out;
    const char *in;
    size_t position;
    uint32_t crc;
    bool damaged;
} Cursor;

static void pass_text(Cursor *cursor, const char *text) {
    for (; *text; text++, cursor->position++) {
        if (cursor->out) cursor->out[cursor->position] = *text;
        if (cursor->in && cursor->in[cursor->position] != *text) cursor->damaged = true;
        cursor->crc ^= (unsigned char)*text;
        for (int bit = 0; bit < 8; bit++) cursor->crc = cursor->crc >> 1 ^ (cursor->crc & 1 ? 0xEDB88320u : 0u);
    }
}

/* Pass "=digits" and the line's end. When reading, the number found takes the place of `bits`. */
static uint64_t pass_number(Cursor *cursor, uint64_t bits) {
    static const char hex[] = "0123456789abcdef";
    char text[DIGITS + 3] = "=";
    for (size_t i = 1; cursor->in && i <= DIGITS; i++) {
        const char *digit = memchr(hex, cursor->in[cursor->position + i], 16);
        bits = bits << 4 | (uint64_t)(digit ? digit - hex : 0);
    }
    for (int i = 1; i <= DIGITS; i++) text[i] = hex[bits >> 4 * (DIGITS - i) & 15];
    text[DIGITS + 1] = '\n';
    pass_text(cursor, text);
    return bits;
}

static void pass_value(Cursor *cursor, const char *name, const char *index, SolarfmuKind kind, void *place) {
    uint64_t bits = 0;
    if (kind == SOLARFMU_BOOLEAN)
        bits = *(bool *)place;
    else
        memcpy(&bits, place, sizeof bits);
    pass_text(cursor, name);
    pass_text(cursor, index);
    bits = pass_number(cursor, bits);
    if (!cursor->in) return;
    if (kind == SOLARFMU_BOOLEAN)
        *(bool *)place = bits != 0;
    else
        memcpy(place, &bits, sizeof bits);
}

/* Either buffer must hold the whole text, whose length is the same for every state. */
static Cursor pass_state(State *state, char *out, const char *in) {
    Cursor cursor = {out, in, 0, 0xFFFFFFFFu, false};
    pass_text(&cursor, MODEL.state_header);
    pass_value(&cursor, "$phase", "", SOLARFMU_INTEGER, &state->phase);
    pass_value(&cursor, "$warned", "", SOLARFMU_INTEGER, &state->warned);
    for (const SolarfmuField *field = MODEL.fields; field < MODEL.fields + MODEL.field_count; field++) {
        size_t stride = field->kind == SOLARFMU_BOOLEAN ? sizeof(bool) : sizeof(double);
        if (!field->length) pass_value(&cursor, field->name, "", field->kind, field_of(state, field->offset));
        for (size_t i = 0; i < field->length; i++) {
            char index[24];
            snprintf(index, sizeof index, "[%lu]", (unsigned long)i);
            pass_value(&cursor, field->name, index, field->kind, field_of(state, field->offset + i * stride));
        }
    }
    uint32_t crc = ~cursor.crc;
    pass_text(&cursor, "crc32");
    if (pass_number(&cursor, crc) != crc) cursor.damaged = true;
    return cursor;
}

static size_t serialized_size(State *state) { return pass_state(state, NULL, NULL).position; }

/* Overwrites `state`, which must hold a valid state to begin with. */
static bool deserialize(State *state, const char *text, size_t size) {
    if (size != serialized_size(state) || pass_state(state, NULL, text).damaged) return false;
    return state->phase >= INSTANTIATED && state->phase <= FAILED && !(state->phase & (state->phase - 1));
}

#endif
