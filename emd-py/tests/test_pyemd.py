"""The stand-ins for PyEMD, beside the real package."""

import numpy as np
import PyEMD
import pytest

from emd_blend.compat import PyEMD as compat

T = np.arange(1000)
TONES = np.sin(T / 2) + np.sin(T / 11) + np.sin(T / 70) + T / 1000
NOISY = TONES + 0.3 * np.random.default_rng(0).standard_normal(len(T))
INNER = np.s_[..., 300:-300]


def both(call):
    return call(compat), call(PyEMD)


def layout(value):
    return [(np.shape(part), np.asarray(part).dtype) for part in (value if isinstance(value, tuple) else [value])]


@pytest.mark.parametrize("options", [{}, {"spline_kind": "pchip"}])
@pytest.mark.parametrize("signal", [TONES, NOISY], ids=["tones", "noisy"])
def test_fixed_sifts_give_the_same_first_imf_away_from_the_ends(signal, options):
    ours, theirs = both(lambda package: package.EMD(FIXE=10, **options)(signal, max_imf=2))
    assert ours.shape == theirs.shape == (3, len(T))
    np.testing.assert_allclose(ours[0][INNER], theirs[0][INNER], atol=1e-6)
    np.testing.assert_allclose(ours.sum(axis=0), signal, atol=1e-12)


def test_the_defaults_find_the_same_tones():
    ours, theirs = both(lambda package: package.EMD()(TONES))
    np.testing.assert_allclose(ours[:2][INNER], theirs[:2][INNER], atol=0.05)


@pytest.mark.parametrize("getter", ["get_imfs_and_residue", "get_imfs_and_trend"])
@pytest.mark.parametrize(
    "signal", [NOISY, NOISY.astype("f4"), (100 * NOISY).astype(int), np.arange(50.0)], ids=["f8", "f4", "int", "ramp"]
)
def test_calls_and_getters_have_the_same_shapes_and_types(signal, getter):
    def call(package):
        sifter = package.EMD()
        return sifter.emd(signal, max_imf=2), *getattr(sifter, getter)()

    ours, theirs = both(call)
    assert layout(ours) == layout(theirs)


def test_eemd_draws_the_same_noise_from_a_seed():
    def call(package):
        ensemble = package.EEMD(trials=4, parallel=False, FIXE=10)
        ensemble.noise_seed(3)
        return ensemble(TONES, max_imf=2), ensemble.ensemble_std(), ensemble.get_imfs_and_residue()[1]

    ours, theirs = both(call)
    assert layout(ours) == layout(theirs)
    for own, other in zip(ours[:2], theirs[:2], strict=True):
        np.testing.assert_allclose(own[0][INNER], other[0][INNER], atol=1e-6)


@pytest.mark.parametrize("separate_trends", [False, True])
def test_eemd_keeps_the_rows_of_all_trials(separate_trends):
    def call(package):
        ensemble = package.EEMD(trials=3, parallel=False, FIXE=10, separate_trends=separate_trends)
        ensemble.noise_seed(3)
        ensemble(TONES, max_imf=2)
        return ensemble.all_imfs

    ours, theirs = both(call)
    assert {row: own.shape for row, own in ours.items()} == {row: own.shape for row, own in theirs.items()}
    np.testing.assert_allclose(ours[0][INNER], theirs[0][INNER], atol=1e-6)


@pytest.mark.parametrize("method", [compat.EMD, compat.EEMD, compat.CEEMDAN])
def test_times_of_another_length_are_refused(method):
    with pytest.raises(ValueError, match="T must have a time for each"):
        method()(TONES, np.arange(7))


@pytest.mark.parametrize("getter", ["ensemble_mean", "ensemble_std"])
def test_eemd_has_no_statistics_before_a_call(getter):
    with pytest.raises(ValueError, match="no IMFs yet"):
        getattr(compat.EEMD(), getter)()


def test_ceemdan_has_the_same_shapes_and_sums_to_the_signal():
    def call(package):
        ensemble = package.CEEMDAN(trials=6, parallel=False)
        ensemble.noise_seed(1)
        return ensemble(NOISY, max_imf=3), *ensemble.get_imfs_and_residue()

    ours, theirs = both(call)
    assert layout(ours) == layout(theirs)
    np.testing.assert_allclose(ours[0].sum(axis=0), NOISY, atol=1e-12)
    assert np.corrcoef(ours[0][0], theirs[0][0])[0, 1] > 0.9


@pytest.mark.parametrize("method", [compat.EMD, compat.EEMD, compat.CEEMDAN])
@pytest.mark.parametrize("option", [{"spline_kind": "akima"}, {"nbsym": 4}, {"std_thr": 0.1}, {"unheard_of": 1}])
def test_an_option_that_we_lack_is_refused_by_name(method, option):
    with pytest.raises(NotImplementedError, match=next(iter(option))):
        method(**option)


def test_attributes_are_read_at_the_call():
    sifter = compat.EMD()
    sifter.FIXE = 3
    assert np.array_equal(sifter(NOISY), compat.EMD(FIXE=3)(NOISY))
    sifter.nbsym = 3
    with pytest.raises(NotImplementedError, match="nbsym"):
        sifter(NOISY)
