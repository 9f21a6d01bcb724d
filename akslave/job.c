#include "akslave/job.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sendfile.h>
#include <unistd.h>

#include "base/files.h"
#include "base/limits.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/text.h"

static bool has_content(const char *path, const Pb__File *file, struct stat *status)
{
    char hash[HASH_DIGITS + 1];
    return stat(path, status) == 0 && S_ISREG(status->st_mode) &&
           (uint64_t)status->st_size == file->size && cache_hash_file(path, hash) &&
           strcmp(hash, file->hash) == 0;
}

static void refuse(job *self)
{
    self->state = JOB_REFUSED;
    log_line("cannot run a job: %s", self->refusal.text);
}

static bool copy_file(const char *source, const char *target, const Pb__File *file)
{
    char *folder = text_copy(target);
    files_make_folder(dirname(folder));
    free(folder);
    unlink(target);
    int from = open(source, O_RDONLY | O_CLOEXEC);
    int to = open(target, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, file->is_executable ? 0700 : 0600);
    ssize_t copied = from < 0 || to < 0 ? -1 : 1;
    while (copied > 0)
        copied = sendfile(to, from, NULL, MAX_FILE_BYTES);
    int cause = errno;
    if (from >= 0)
        close(from);
    if (to >= 0)
        close(to);
    errno = cause;
    return copied == 0;
}

/* Stages files until one has to be fetched. Engines get copies, so they cannot spoil the cache. */
static void stage_files(job *self)
{
    slave *owner = self->owner;
    for (; self->next_file < self->description->n_files; self->next_file++) {
        const Pb__File *file = self->description->files[self->next_file];
        job_file *place = &self->files[self->next_file];
        if (!place->is_staged)
            continue;
        char *cached = cache_path(&owner->cache, file->hash);
        const char *target = arena_format(&self->memory, "%s/%s", self->folder, file->name);
        place->location = target;
        bool is_cached =
            cache_has(&owner->cache, file->hash) && has_content(cached, file, &place->status);
        if (!is_cached && owner->master)
            self->download = download_start(&owner->cache, file, owner->master, &self->refusal);
        bool is_copied = is_cached && (copy_file(cached, target, file) ||
                                       FAIL(&self->refusal, "cannot stage %s: %s", target,
                                            strerror(errno)));
        free(cached);
        if (!is_copied && !self->download)
            refuse(self);
        if (!is_copied)
            return;
    }
    cache_trim(&owner->cache);
    self->state = JOB_READY;
}

void job_take_chunk(job *self, const Pb__Chunk *chunk)
{
    download_state state =
        self->download ? download_take(self->download, chunk, &self->refusal) : DOWNLOAD_GOES_ON;
    if (state == DOWNLOAD_GOES_ON)
        return;
    download_free(self->download);
    self->download = NULL;
    if (state == DOWNLOAD_DONE)
        stage_files(self);
    else
        refuse(self);
}

/* On akrun's own host there is no other copy to turn to. A file among the arguments may well be
 * one that the model writes, so only the program's change is fatal. */
static void notice_change(job *self, const Pb__File *file)
{
    if (file->is_program) {
        failure_set(&self->refusal, "%s has changed since the run began", file->word);
        refuse(self);
    } else {
        text_append(&self->remark, "%s has changed since the run began, and later launches see that\n",
                    file->word);
    }
}

static void prepare(job *self)
{
    const Pb__Job *description = self->description;
    bool is_private = self->owner->settings.is_private;
    bool is_in_place = access(description->directory, X_OK) == 0;
    self->state = JOB_READY;
    self->directory = description->directory;
    for (size_t i = 0; i < description->n_files; i++) {
        const Pb__File *file = description->files[i];
        job_file *place = &self->files[i];
        *place = (job_file){.location = file->path};
        if (!*file->hash) /* too large to send, or not worth the hashing */
            stat(file->path, &place->status);
        bool is_there = !*file->hash || has_content(file->path, file, &place->status);
        if (!is_there && is_private)
            notice_change(self, file);
        place->is_staged = !is_there && !is_private;
        is_in_place &= !place->is_staged;
    }
    if (is_in_place || is_private)
        return;

    /* What the command names by an absolute path, such as an interpreter, may stay where it is. */
    for (size_t i = 0; i < description->n_files; i++) {
        const Pb__File *file = description->files[i];
        bool is_on_path = file->is_program && !strchr(file->word, '/');
        self->files[i].is_staged |= *file->hash && file->word[0] != '/' && !is_on_path;
    }
    if (!self->folder)
        self->folder = text_format("%s/job-%" PRIx64, self->owner->scratch, description->id);
    files_make_folder(self->folder);
    self->directory = self->folder;
    self->state = JOB_PREPARING;
    self->next_file = 0;
    failure_set(&self->refusal, "the connection to akmaster was lost");
    stage_files(self);
}

job *job_new(slave *owner, const Pb__Job *description)
{
    job *self = allocate(1, sizeof *self);
    self->owner = owner;
    self->description = frame_copy(&description->base, &self->memory);
    ARENA_ARRAY(&self->memory, self->files, description->n_files);
    LIST_INSERT_HEAD(&owner->jobs, self, siblings);
    if (cache_check_files(description->files, description->n_files, &self->refusal))
        prepare(self);
    else
        refuse(self);
    return self;
}

void job_free(job *self)
{
    LIST_REMOVE(self, siblings);
    download_free(self->download);
    if (self->folder)
        files_remove(self->folder);
    free(self->folder);
    free(self->remark);
    arena_clear(&self->memory);
    free(self);
}

job *job_find(const slave *owner, uint64_t id)
{
    job *candidate = LIST_FIRST(&owner->jobs);
    while (candidate && candidate->description->id != id)
        candidate = LIST_NEXT(candidate, siblings);
    return candidate;
}

static bool is_untouched(const job_file *place)
{
    struct stat now;
    return stat(place->location, &now) == 0 && now.st_ino == place->status.st_ino &&
           now.st_size == place->status.st_size &&
           now.st_ctim.tv_sec == place->status.st_ctim.tv_sec &&
           now.st_ctim.tv_nsec == place->status.st_ctim.tv_nsec;
}

void job_check(job *self)
{
    for (size_t i = 0; self->state == JOB_READY && i < self->description->n_files; i++) {
        const Pb__File *file = self->description->files[i];
        job_file *place = &self->files[i];
        if (place->is_staged || place->status.st_ino == 0 || is_untouched(place) ||
            (*file->hash && has_content(file->path, file, &place->status)))
            continue;
        place->status.st_ino = 0; /* says it once */
        if (file->is_program && *file->hash && !self->owner->settings.is_private)
            prepare(self);
        else
            notice_change(self, file);
    }
}

/* Where the word stands in an argument that is the word, or OPTION=word. */
static const char *find_word(const char *argument, const char *word)
{
    const char *equals = strchr(argument, '=');
    if (strcmp(argument, word) == 0)
        return argument;
    return equals && strcmp(equals + 1, word) == 0 ? equals + 1 : NULL;
}

char **job_locate_command(const job *self, char *const *command, size_t count, arena *memory)
{
    char **located = arena_allocate(memory, count + 1, sizeof *located);
    for (size_t i = 0; i < count; i++) {
        located[i] = command[i];
        for (size_t j = 0; j < self->description->n_files; j++) {
            const Pb__File *file = self->description->files[j];
            const char *word = find_word(command[i], file->word);
            if (!word || file->is_program != (i == 0) || (i > 0 && !self->folder))
                continue;
            located[i] = arena_format(memory, "%.*s%s", (int)(word - command[i]), command[i],
                                      self->files[j].location);
        }
    }
    return located;
}
