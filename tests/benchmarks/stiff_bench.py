"""Robertson and HIRES, against the best of SciPy's stiff methods, with hand-written Jacobians."""

import math
import warnings

import harness

try:
    import numpy as np
    from scipy.integrate import solve_ivp
except ImportError:
    harness.skip("Robertson and HIRES, against SciPy", "SciPy is not installed")
    raise SystemExit from None


class Robertson:
    name = "Robertson"
    start = (1, 0, 0)
    end_time = 1e11
    reference = (2.083340149701255e-08, 8.333360770334713e-14, 0.999999979166505)
    atol_share = 1e-8

    @staticmethod
    def rates(_, y):
        a, b, c = y.tolist()
        gain, loss = -0.04 * a + 1e4 * b * c, 3e7 * b * b
        return gain, -gain - loss, loss

    @staticmethod
    def jacobian(_, y):
        _, b, c = y.tolist()
        return (-0.04, 1e4 * c, 1e4 * b), (0.04, -6e7 * b - 1e4 * c, -1e4 * b), (0, 6e7 * b, 0)


class Hires:
    name = "HIRES"
    start = (1, 0, 0, 0, 0, 0, 0, 0.0057)
    end_time = 321.8122
    reference = (
        *(0.7371312573325668e-3, 0.1442485726316185e-3, 0.5888729740967575e-4),
        *(0.1175651343283149e-2, 0.2386356198831331e-2, 0.6238968252742796e-2),
        *(0.2849998395185769e-2, 0.2850001604814231e-2),
    )
    atol_share = 1e-2

    @staticmethod
    def rates(_, y):
        y1, y2, y3, y4, y5, y6, y7, y8 = y.tolist()
        binding = 280 * y6 * y8
        return (
            -1.71 * y1 + 0.43 * y2 + 8.32 * y3 + 0.0007,
            1.71 * y1 - 8.75 * y2,
            -10.03 * y3 + 0.43 * y4 + 0.035 * y5,
            8.32 * y2 + 1.71 * y3 - 1.12 * y4,
            -1.745 * y5 + 0.43 * y6 + 0.43 * y7,
            -binding + 0.69 * y4 + 1.71 * y5 - 0.43 * y6 + 0.69 * y7,
            binding - 1.81 * y7,
            -binding + 1.81 * y7,
        )

    @staticmethod
    def jacobian(_, y):
        by_y6, by_y8 = 280 * y[7], 280 * y[5]
        return (
            (-1.71, 0.43, 8.32, 0, 0, 0, 0, 0),
            (1.71, -8.75, 0, 0, 0, 0, 0, 0),
            (0, 0, -10.03, 0.43, 0.035, 0, 0, 0),
            (0, 8.32, 1.71, -1.12, 0, 0, 0, 0),
            (0, 0, 0, 0, -1.745, 0.43, 0.43, 0),
            (0, 0, 0, 0.69, 1.71, -by_y6 - 0.43, 0.69, -by_y8),
            (0, 0, 0, 0, 0, by_y6, -1.81, by_y8),
            (0, 0, 0, 0, 0, -by_y6, 1.81, -by_y8),
        )


def time_scipy(problem, method: str, target: float) -> harness.Timing:
    def error_at(tolerance: float) -> float:
        # Looser ones do not come near the target, and can run away for minutes.
        if not 1e-13 < tolerance <= min(1e4 * target, 1e-2):
            return math.inf
        solution = solve_ivp(
            problem.rates,
            (0, problem.end_time),
            problem.start,
            method,
            jac=lambda t, y: np.array(problem.jacobian(t, y)),
            rtol=tolerance,
            atol=problem.atol_share * tolerance,
        )
        error = np.abs(solution.y[:, -1] / problem.reference - 1).max()
        return error if solution.success else math.inf

    return harness.at_error(f"SciPy {method}", target, error_at)


warnings.simplefilter("ignore")
for case in (Robertson, Hires):
    for digits in (4, 7):
        job = f"{case.name}, error 1e-{digits}"
        timings = (time_scipy(case, name, 10.0**-digits) for name in ("LSODA", "Radau", "BDF"))
        harness.compare(job, harness.recorded(job), harness.fastest(timings), 60)
