/* Order conditions, from rooted trees whose nodes each belong to one of the two parts.
 *
 * A tree t gives the condition b . phi(t) = 1 / density(t). Every tree is a smaller one, the trunk,
 * with one more branch on its root; adding branches in a fixed order makes each tree once. The
 * root's part only chooses b, so it is left open. */
#include "lowstorage/tableau.h"

#include <math.h>

enum { HIGHEST_ORDER = 6, MOST_TREES = 601 };

typedef struct {
    double phi[IMEX_MAX_STAGES];
    double density;
    int nodes;
    int last_branch; /* 2 (index of the tree) + (its root's part) */
} tree;

typedef struct {
    tree trees[MOST_TREES];
    int count;
} forest;

static double dot(const double *a, const double *b, int length) {
    double sum = 0;
    for (int k = 0; k < length; k++)
        sum += a[k] * b[k];
    return sum;
}

static tree graft(const imex_tableau *tableau, const forest *known, const tree *trunk, int branch) {
    const tree *scion = &known->trees[branch / 2];
    const imex_part *part = branch % 2 ? &tableau->ex : &tableau->im;
    tree grown = {.nodes = trunk->nodes + scion->nodes, .last_branch = branch};
    grown.density = trunk->density / trunk->nodes * grown.nodes * scion->density;
    for (int j = 0; j < tableau->stages; j++)
        grown.phi[j] = trunk->phi[j] * dot(part->a[j], scion->phi, tableau->stages);
    return grown;
}

static void grow(const imex_tableau *tableau, forest *known) {
    known->trees[0] = (tree){.density = 1, .nodes = 1};
    for (int j = 0; j < tableau->stages; j++)
        known->trees[0].phi[j] = 1;
    known->count = 1;
    for (int nodes = 2; nodes <= HIGHEST_ORDER; nodes++) {
        const int smaller = known->count;
        for (const tree *trunk = known->trees; trunk < known->trees + smaller; trunk++)
            for (int branch = trunk->last_branch; branch < 2 * smaller; branch++)
                if (trunk->nodes + known->trees[branch / 2].nodes == nodes)
                    known->trees[known->count++] = graft(tableau, known, trunk, branch);
    }
}

static double defect(const tree *t, const double *weights, int stages) {
    return dot(weights, t->phi, stages) - 1 / t->density;
}

int imex_tableau_order(const imex_tableau *tableau) {
    const double tolerance = 1e-8; /* tables are often typed to ten digits */
    forest all;
    grow(tableau, &all);
    for (const tree *t = all.trees; t < all.trees + all.count; t++)
        if (fabs(defect(t, tableau->im.b, tableau->stages)) > tolerance ||
            fabs(defect(t, tableau->ex.b, tableau->stages)) > tolerance)
            return t->nodes - 1;
    return HIGHEST_ORDER;
}
