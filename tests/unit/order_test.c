// Groups of nodes, against the closure of the graph worked out the slow way.
#include "support.h"

#include "system/order.h"

enum { NODES = 12, GRAPHS = 500, LONG_CHAIN = 300000 };

static void close_over(bool reaches[NODES][NODES]) {
  for (size_t via = 0; via < NODES; via++) {
    for (size_t i = 0; i < (size_t)NODES * NODES; i++) {
      reaches[i / NODES][i % NODES] |= reaches[i / NODES][via] && reaches[via][i % NODES];
    }
  }
}

static void loops_share_a_group_and_providers_come_first(void **state) {
  arena *memory = &((scratch *)*state)->memory;
  costep_error err;
  for (uint64_t seed = 1, round = 0; round < GRAPHS; round++) {
    node_list providers[NODES] = {0};
    bool reaches[NODES][NODES] = {0};
    for (uint64_t edge = round % 30; edge > 0; edge--) {
      size_t from = random_next(&seed) % NODES;
      size_t to = random_next(&seed) % NODES;
      assert_true(ARENA_APPEND(memory, providers[from].items, providers[from].count, to));
      reaches[from][to] = true;
    }
    close_over(reaches);
    size_t groups[NODES];
    assert_ok(order_groups(providers, NODES, memory, groups, &err));
    for (size_t i = 0; i < (size_t)NODES * NODES; i++) {
      size_t a = i / NODES;
      size_t b = i % NODES;
      assert_int_equal(groups[a] == groups[b], a == b || (reaches[a][b] && reaches[b][a]));
      assert_true(!reaches[a][b] || groups[b] <= groups[a]);
    }
  }
}

static void a_long_chain_needs_no_stack(void **state) {
  arena *memory = &((scratch *)*state)->memory;
  costep_error err;
  node_list *providers = ARENA_NEW(memory, node_list, LONG_CHAIN);
  size_t *nexts = ARENA_NEW(memory, size_t, LONG_CHAIN);
  size_t *groups = ARENA_NEW(memory, size_t, LONG_CHAIN);
  for (size_t i = 0; i + 1 < LONG_CHAIN; i++) {
    nexts[i] = i + 1;
    providers[i] = (node_list){&nexts[i], 1};
  }
  assert_ok(order_groups(providers, LONG_CHAIN, memory, groups, &err));
  assert_int_equal(groups[0], LONG_CHAIN - 1);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      scratch_test(loops_share_a_group_and_providers_come_first),
      scratch_test(a_long_chain_needs_no_stack),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
