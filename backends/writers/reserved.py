"""Names that a format, or one of our templates, has a use for."""

_OURS = "objective objective_constant objective_units no_rows model_is_empty"
_LP = """
    bin binaries binary bound bounds end free gen general generals int integer integers lazy
    marker max maximise maximize maximum min minimise minimize minimum name ranges rhs semi semis
    sos sos1 sos2 st subject such that to user
"""
_MINIZINC = """
    ann annotation any array bool case constraint default diff div else elseif endif enum false
    float function if in include intersect let list mod not of op opt output par predicate record
    satisfy set solve string subset superset symdiff test then true tuple type union var where xor
"""
_MINIZINC_LIBRARY = """
    activity_max activity_min activity_size_max activity_size_min add_to_output afc_max afc_min
    afc_size_max afc_size_min annotated_expression anti_first_fail array_check_form
    bounds_propagation cache_result complete ctx_mix ctx_neg ctx_pos ctx_root debug_mode dom_w_deg
    domain domain_change_constraint domain_propagation empty_annotation first_fail impact indomain
    indomain_interval indomain_max indomain_median indomain_middle indomain_min indomain_random
    indomain_reverse_split indomain_split indomain_split_random input_order is_defined_var
    is_reverse_map largest lazy_constraint max_regret maybe_partial most_constrained no_cse
    no_output occurrence outdomain_max outdomain_median outdomain_min outdomain_random output_only
    output_var promise_commutative promise_ctx_antitone promise_ctx_monotone promise_total random
    restart_none smallest user_cut value_propagation var_is_introduced
"""

RESERVED = tuple(f"{_OURS} {_LP} {_MINIZINC} {_MINIZINC_LIBRARY}".split())
