from propcore.embed._evaluator cimport (
    ERROR_INPUT,
    ERROR_PLUGIN,
    ERROR_PYTHON,
    ERROR_USAGE,
    LINK_IMPOSSIBLE,
    LINK_MISSING,
    LINK_OUTSIDE,
    MESSAGE_SIZE,
    OK,
    OUTSIDE,
    Evaluator,
)
