#include "akrun/present.h"

#include <errno.h>
#include <string.h>

#include "akrun/csv.h"
#include "akrun/table.h"
#include "client/estimates.h"
#include "client/json.h"
#include "wire/result.h"

const option_row presentation_options[] = {
    {"json", 0, NULL, "print the result as one JSON object", option_switch,
     offsetof(presentation, is_json), 0, 0},
    {"csv", 0, NULL, "print it as CSV, with a row for each point and output", option_switch,
     offsetof(presentation, is_csv), 0, 0},
    {0},
};

bool presentation_check(const presentation *self, failure *error)
{
    return !(self->is_json && self->is_csv) ||
           FAIL(error, "--json and --csv both want standard output; give one of them");
}

static void tell_once(const char *text, const text_list *told)
{
    if (!text_list_has(told, text))
        complain("%s", text);
}

static void explain_point(const Pb__PointReport *report, const text_list *told)
{
    arena memory = {0};
    const char *name = result_point_name(report->point, &memory);
    const char *label = *name ? arena_format(&memory, "%s: ", name) : "";
    for (size_t i = 0; i < report->n_rows && report->state != PB__STATE__FAILED; i++) {
        const Pb__Row *row = report->rows[i];
        for (size_t j = 0; j < row->n_notes; j++)
            tell_once(arena_format(&memory, "%s%s: %s", label, estimates_row_name(row, &memory),
                                   row->notes[j]),
                      told);
    }
    if (*report->message)
        complain("%s%s", label, report->message);
    arena_clear(&memory);
}

/* When a whole sweep is interrupted, its points all have one message. */
static void explain(const Pb__Result *result, const text_list *told)
{
    const char *last = "";
    for (size_t i = 0; i < result->n_points; i++) {
        Pb__PointReport report = *result->points[i];
        if (report.state != PB__STATE__FAILED && strcmp(report.message, last) == 0)
            report.message = "";
        last = *report.message ? report.message : last;
        explain_point(&report, told);
    }
    for (size_t i = 0; i < result->n_warnings; i++)
        tell_once(result->warnings[i], told);
    if (*result->message)
        tell_once(result->message, told);
}

enum exit_status present(const presentation *self, const Pb__Result *result, const text_list *told)
{
    explain(result, told);
    if (self->is_json)
        json_print(json_of_result(result));
    else if (self->is_csv)
        csv_print(result, stdout);
    else
        table_print(result, stdout);
    if (fflush(stdout) != 0 && errno != EPIPE) {
        complain("cannot write the result: %s", strerror(errno));
        return STATUS_FAILED;
    }
    switch (result->state) {
    case PB__STATE__CONVERGED:
        return STATUS_PRECISE;
    case PB__STATE__LIMIT:
        return STATUS_SHORT;
    case PB__STATE__FAILED:
        return STATUS_FAILED;
    default:
        return STATUS_INTERRUPTED;
    }
}
