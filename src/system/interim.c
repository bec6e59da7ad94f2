#include "system/interim.h"

#include <math.h>
#include <stdlib.h>

// What is next known of a signal, at an event or after it.
typedef struct sighting {
  double time_s;
  const value *before;
  const value *after;  // NULL unless the event is of the signal's own model.
} sighting;

typedef struct interim_event {
  instant time;
  size_t number;
  sighting *signals;
} interim_event;

static const port *origin_of(const recorder *self, size_t signal) {
  const port *shown = self->signals.items[signal].port;
  while (shown->source) {
    shown = shown->source;
  }
  return shown;
}

static bool is_port_of(const model *owner, const port *any) {
  return owner->port_count > 0 && owner->ports[0]->owner == any->owner;
}

static bool comes_from(const member *source, const port *origin) {
  bool is_found = is_port_of(source->model, origin);
  for (size_t i = 0; i < source->followers.count && !is_found; i++) {
    is_found = is_port_of(source->followers.items[i], origin);
  }
  return is_found;
}

static costep_status keep(recorder *self, size_t signal, const value **kept, costep_error *err) {
  const column *now = &self->columns[ROW_NOW].columns[signal];
  value *copy = arena_copy(&self->interim_memory, now->values, now->shape.count * sizeof(value));
  for (size_t i = 0; copy && value_has_bytes(now->shape.type) && i < now->shape.count; i++) {
    costep_bytes *bytes = &copy[i].bytes;
    bytes->data = arena_copy(&self->interim_memory, bytes->data, bytes->size);
    copy = bytes->data ? copy : NULL;
  }
  *kept = copy;
  return copy ? COSTEP_OK : costep_fail_memory(err);
}

costep_status interim_note_before(recorder_list all, const member *source, instant time,
                                  costep_error *err) {
  for (recorder *each = all.items; each < all.items + all.count; each++) {
    arena *memory = &each->interim_memory;
    interim_event event = {time, each->event_count,
                           ARENA_NEW(memory, sighting, each->signals.count)};
    if (!event.signals || !ARENA_APPEND(memory, each->events, each->event_count, event)) {
      return costep_fail_memory(err);
    }
    for (size_t i = 0; i < each->signals.count; i++) {
      event.signals[i].time_s = time.s;
      TRY(comes_from(source, origin_of(each, i)) ? keep(each, i, &event.signals[i].before, err)
                                                 : COSTEP_OK);
    }
  }
  return COSTEP_OK;
}

costep_status interim_note_after(recorder_list all, costep_error *err) {
  for (recorder *each = all.items; each < all.items + all.count; each++) {
    sighting *signals = each->events[each->event_count - 1].signals;
    bool has_changed = false;
    for (size_t i = 0; i < each->signals.count; i++) {
      if (signals[i].before) {
        has_changed |= column_differs(&each->columns[ROW_NOW].columns[i], signals[i].before);
        TRY(keep(each, i, &signals[i].after, err));
      }
    }
    each->event_count -= !has_changed;
  }
  return COSTEP_OK;
}

static int compare_events(const void *left, const void *right) {
  const interim_event *a = left;
  const interim_event *b = right;
  return a->time.s != b->time.s ? (a->time.s > b->time.s) - (a->time.s < b->time.s)
                                : (a->number > b->number) - (a->number < b->number);
}

static void look_ahead(recorder *self, double end_s) {
  for (size_t i = 0; i < self->signals.count; i++) {
    sighting next = {end_s, self->columns[ROW_NOW].columns[i].values, NULL};
    for (size_t j = self->event_count; j-- > 0;) {
      sighting *each = &self->events[j].signals[i];
      *each = each->after ? *each : next;
      next = (sighting){each->time_s, each->before, NULL};
    }
  }
}

static void take_values(recorder *self, size_t signal, const value *values) {
  size_t count = self->columns[ROW_NOW].columns[signal].shape.count;
  memcpy(self->earlier[signal], values, count * sizeof(value));
}

static void move_along_line(recorder *self, size_t signal, const value *goal, double share) {
  const port *origin = origin_of(self, signal);
  bool is_line = origin->is_continuous || origin->ramp.targets;
  for (size_t i = 0; is_line && value_is_real(origin->shape.type) && i < origin->shape.count; i++) {
    double *real = &self->earlier[signal][i].real;
    double moved = *real + share * (goal[i].real - *real);
    *real = !isfinite(moved) ? *real : origin->shape.type == VALUE_FLOAT32 ? (float)moved : moved;
  }
}

static void move_to_event(recorder *self, const interim_event *event, double from_s) {
  for (size_t i = 0; i < self->signals.count; i++) {
    const sighting *next = &event->signals[i];
    if (next->time_s <= event->time.s) {
      take_values(self, i, next->before);
    } else {
      move_along_line(self, i, next->before, (event->time.s - from_s) / (next->time_s - from_s));
    }
  }
}

// The rows are made in `earlier`. Events of one time share a pair.
static costep_status add_rows(recorder *self, const span *way, costep_error *err) {
  const interim_event *end = self->events + self->event_count;
  double from_s = way->from.s;
  for (const interim_event *event = self->events; event < end;) {
    instant time = event->time;
    move_to_event(self, event, from_s);
    TRY(recorder_add_row(self, ROW_BEFORE, time, err));
    for (; event < end && event->time.s == time.s; event++) {
      for (size_t i = 0; i < self->signals.count; i++) {
        if (event->signals[i].after) {
          take_values(self, i, event->signals[i].after);
        }
      }
    }
    TRY(recorder_add_row(self, ROW_BEFORE, time, err));
    from_s = time.s;
  }
  return COSTEP_OK;
}

costep_status interim_add_rows(recorder_list all, const span *way, costep_error *err) {
  for (recorder *each = all.items; each < all.items + all.count; each++) {
    if (each->events) {
      qsort(each->events, each->event_count, sizeof *each->events, compare_events);
      look_ahead(each, way->to.s);
      TRY(add_rows(each, way, err));
      arena_free(&each->interim_memory);
      each->events = NULL;
      each->event_count = 0;
    }
  }
  return COSTEP_OK;
}
