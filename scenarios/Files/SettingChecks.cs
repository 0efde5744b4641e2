using SleepBench.Scenarios.Settings;

namespace SleepBench.Scenarios.Files;

/// <summary>Refuses a setting by its name, at its place in the file.</summary>
internal abstract class SettingChecks(SettingsBinder binder)
{
    protected SettingsBinder Binder => binder;

    protected void Refuse(bool contradiction, object settings, string property, string why)
    {
        if (contradiction)
        {
            throw binder.Error(
                settings,
                property,
                $"{SettingKey.Of(settings.GetType()).Single(key => key.Property.Name == property).Name}: {why}"
            );
        }
    }

    protected void RefuseAny(bool contradiction, object settings, string why, params string[] properties) =>
        Array.ForEach(properties, property => Refuse(contradiction && binder.IsSet(settings, property), settings, property, why));
}
