/* The serialized state. saved_state.py describes the format and its rules, and writes the same bytes. */
#ifndef SOLARFMU_SAVED_STATE_H
#define SOLARFMU_SAVED_STATE_H

#include "instance.h"

#define STATE_MARK "solarfmu-state "
enum { FORMAT_VERSION = 2, DIGITS = 16, NUMBER_SIZE = DIGITS + 2 }; /* a line ends with =, the digits and a line feed */

/* An entry's name, in pieces such as "", "counts", "[3]" and ":int". */
typedef struct {
    const char *prefix, *stem, *index, *mark;
} Name;

typedef void Visit(void *context, Name name, SolarfmuKind kind, void *place);

static void each_entry(State *state, int version, Visit *visit, void *context) {
    int64_t retired = 0;
    visit(context, (Name){"$", "phase", "", ""}, SOLARFMU_INTEGER, &state->phase);
    if (version == 1) visit(context, (Name){"$", "warned", "", ""}, SOLARFMU_INTEGER, &retired);
    visit(context, (Name){"$", "steps", "", ""}, SOLARFMU_INTEGER, &state->steps);
    visit(context, (Name){"$", "time_reached", "", ""}, SOLARFMU_REAL, &state->time_reached);
    for (size_t i = 0; i < MODEL.input_count; i++)
        visit(context, (Name){"$last.", variable_at(MODEL.inputs[i])->name, "", ""}, SOLARFMU_REAL, &notes_of(state)[i].last);
    for (const SolarfmuField *field = MODEL.fields; field < MODEL.fields + MODEL.field_count; field++) {
        size_t stride = field->kind == SOLARFMU_BOOLEAN ? sizeof(bool) : sizeof(double);
        const char *mark = version > 1 && field->kind != SOLARFMU_REAL ? ":int" : "";
        if (!field->length) visit(context, (Name){"", field->name, "", mark}, field->kind, field_of(state, field->offset));
        for (size_t i = 0; i < field->length; i++) {
            char index[24];
            snprintf(index, sizeof index, "[%lu]", (unsigned long)i);
            visit(context, (Name){"", field->name, index, mark}, field->kind, field_of(state, field->offset + i * stride));
        }
    }
}

static uint64_t checksum(const char *text, size_t size) {
    uint32_t crc = 0xFFFFFFFFu;
    for (size_t i = 0; i < size; i++) {
        crc ^= (unsigned char)text[i];
        for (int bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (crc & 1 ? 0xEDB88320u : 0u);
    }
    return crc ^ 0xFFFFFFFFu;
}

static const char HEX[] = "0123456789abcdef";

/* Writing */

typedef struct {
    char *text; /* null, to measure only */
    size_t size;
} Writer;

static void put(Writer *writer, const char *text) {
    if (writer->text) memcpy(writer->text + writer->size, text, strlen(text));
    writer->size += strlen(text);
}

static void put_entry(void *writer, Name name, SolarfmuKind kind, void *place) {
    uint64_t bits = kind == SOLARFMU_BOOLEAN && *(bool *)place;
    char number[NUMBER_SIZE + 1] = "=";
    if (kind != SOLARFMU_BOOLEAN) memcpy(&bits, place, sizeof bits);
    for (int i = 1; i <= DIGITS; i++) number[i] = HEX[bits >> 4 * (DIGITS - i) & 15];
    number[DIGITS + 1] = '\n';
    put(writer, name.prefix), put(writer, name.stem), put(writer, name.index), put(writer, name.mark), put(writer, number);
}

/* Returns the size, which is the same for every state. With no `text` it only measures. */
static size_t serialize(State *state, char *text) {
    Writer writer = {text, 0};
    const char version[] = {'0' + FORMAT_VERSION, ' ', '\0'};
    put(&writer, STATE_MARK), put(&writer, version), put(&writer, MODEL.name), put(&writer, "\n");
    each_entry(state, FORMAT_VERSION, put_entry, &writer);
    uint64_t crc = text ? checksum(text, writer.size) : 0;
    put_entry(&writer, (Name){"", "crc32", "", ""}, SOLARFMU_INTEGER, &crc);
    return writer.size;
}

/* Reading */

typedef struct {
    const char *name;
    size_t length; /* of the name */
    uint64_t bits;
    bool taken;
} Line;

typedef struct {
    Line *lines;
    size_t count, next;
    int version;
} Reader;

/* Whether the text begins with `word`. If so, it moves past it. */
static bool skip(const char **text, const char *end, const char *word) {
    size_t length = strlen(word);
    if ((size_t)(end - *text) < length || memcmp(*text, word, length) != 0) return false;
    *text += length;
    return true;
}

static bool is_named(const Line *line, Name name) {
    const char *at = line->name, *end = at + line->length;
    bool begins = skip(&at, end, name.prefix) && skip(&at, end, name.stem) && skip(&at, end, name.index);
    return begins && skip(&at, end, name.mark) && at == end;
}

static bool read_line(const char **text, const char *end, Line *line) {
    const char *feed = memchr(*text, '\n', (size_t)(end - *text));
    if (!feed || feed - *text < NUMBER_SIZE || feed[-DIGITS - 1] != '=') return false;
    *line = (Line){*text, (size_t)(feed - *text) - DIGITS - 1, 0, false};
    for (const char *letter = feed - DIGITS; letter < feed; letter++) {
        const char *digit = memchr(HEX, *letter, 16);
        if (!digit) return false;
        line->bits = line->bits << 4 | (uint64_t)(digit - HEX);
    }
    *text = feed + 1;
    return true;
}

/* Fills the reader with the lines between the header and the checksum. False if the text is not whole. */
static bool read_lines(Reader *reader, const char *text, size_t size) {
    const char *at = text, *end = text + size;
    if (!skip(&at, end, STATE_MARK) || at == end || *at < '1' || *at > '0' + FORMAT_VERSION) return false;
    reader->version = *at++ - '0';
    if (!(skip(&at, end, " ") && skip(&at, end, MODEL.name) && skip(&at, end, "\n"))) return false;
    do {
        if (!read_line(&at, end, &reader->lines[reader->count++])) return false;
    } while (at < end);
    const Line *last = &reader->lines[--reader->count];
    return is_named(last, (Name){"", "crc32", "", ""}) && last->bits == checksum(text, (size_t)(last->name - text));
}

/* Entries mostly come in the order of the lines, so each search begins where the last one ended. */
static void take_entry(void *context, Name name, SolarfmuKind kind, void *place) {
    Reader *reader = context;
    for (size_t i = 0; i < reader->count; i++) {
        size_t at = (reader->next + i) % reader->count;
        Line *line = &reader->lines[at];
        if (!is_named(line, name)) continue;
        if (kind == SOLARFMU_BOOLEAN)
            *(bool *)place = line->bits != 0;
        else
            memcpy(place, &line->bits, sizeof line->bits);
        line->taken = true;
        reader->next = at + 1;
        return;
    }
}

static bool is_retired(const Line *line) {
    for (const char *const *field = MODEL.retired_fields; *field; field++) {
        const char *at = line->name, *end = at + line->length;
        if (skip(&at, end, *field) && (at == end || strchr(".[:", *at))) return true;
    }
    return false;
}

static void report_left_out(Instance *instance, const Reader *reader) {
    const Line *first = NULL;
    unsigned long count = 0;
    for (const Line *line = reader->lines; line < reader->lines + reader->count; line++)
        if (!line->taken && !is_retired(line) && !count++) first = line;
    if (first)
        say(instance, WARNING, "this FMU has no place for %lu of the saved state's values, and leaves them out; the first is %.*s",
            count, (int)first->length, first->name);
}

static Outcome deserialize(Instance *instance, State *state, const char *text, size_t size) {
    Reader reader = {malloc((size / NUMBER_SIZE + 1) * sizeof(Line)), 0, 0, 0};
    if (!reader.lines) return fail(instance, BAD_VALUE, "out of memory");
    make_blank(state);
    state->phase = 0;
    state->time_reached = NAN;
    if (read_lines(&reader, text, size)) each_entry(state, reader.version, take_entry, &reader);
    bool whole = state->phase >= INSTANTIATED && state->phase <= (MODEL.continuous ? AT_EVENT : FAILED) && !(state->phase & (state->phase - 1));
    if (whole) report_left_out(instance, &reader);
    free(reader.lines);
    if (whole) return OK;
    return fail(instance, BAD_VALUE, "the saved state is damaged, or not one of %s in a format version up to %d",
                MODEL.name, FORMAT_VERSION);
}

#endif
