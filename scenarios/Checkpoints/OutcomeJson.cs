using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using SleepBench.Engine.Learning;
using SleepBench.Recordings;
using SleepBench.Reports.Scoring;

namespace SleepBench.Scenarios.Checkpoints;

/// <summary>
/// Writes an outcome field by field, so that it comes back bit for bit and no new field can be forgotten. Only the build that wrote it
/// reads it. The text never names a type: where a field is of an abstract class, a number picks among its kinds in the same assembly.
/// </summary>
internal static class OutcomeJson
{
    public static JsonSerializerOptions Options { get; } =
        new()
        {
            NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
            TypeInfoResolver = new Resolver(),
            Converters =
            {
                new ByName<Vital>(Vital.All, vital => vital.Name),
                new ByName<EventKind>(EventKind.All, kind => kind.Name),
                new ByName<Model>([], model => throw new JsonException($"{model.Name} is a model, and is read only from its file")),
                new Square(),
                new PlainLists(),
            },
        };

    private static JsonTypeInfo ByFields(JsonTypeInfo type)
    {
        if (type.Type.IsAbstract)
        {
            type.PolymorphismOptions = new JsonPolymorphismOptions();
            var kinds = type.Type.Assembly.GetTypes().Where(kind => !kind.IsAbstract && kind.IsSubclassOf(type.Type));
            foreach (var (index, kind) in kinds.OrderBy(kind => kind.MetadataToken).Index())
            {
                type.PolymorphismOptions.DerivedTypes.Add(new JsonDerivedType(kind, index));
            }

            return type;
        }

        type.CreateObject = () => RuntimeHelpers.GetUninitializedObject(type.Type);
        foreach (var (index, field) in FieldsOf(type.Type).Index())
        {
            var property = type.CreateJsonPropertyInfo(field.FieldType, Invariant($"{index}"));
            (property.Get, property.Set) = (field.GetValue, field.SetValue);
            type.Properties.Add(property);
        }

        return type;
    }

    private static IEnumerable<FieldInfo> FieldsOf(Type? type) =>
        type?.GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly)
            .OrderBy(field => field.MetadataToken)
            .Concat(FieldsOf(type.BaseType))
        ?? [];

    /// <summary>Starts an object from a blank, since listing its properties, which go unused, would slow every run's start.</summary>
    private sealed class Resolver : DefaultJsonTypeInfoResolver
    {
        public override JsonTypeInfo GetTypeInfo(Type type, JsonSerializerOptions options) =>
            JsonTypeInfo.CreateJsonTypeInfo(type, options) switch
            {
                { Kind: JsonTypeInfoKind.None } value => value,
                { Kind: JsonTypeInfoKind.Object } blank when Nullable.GetUnderlyingType(type) is null => ByFields(blank),
                _ => base.GetTypeInfo(type, options),
            };
    }

    /// <summary>For the members of a fixed list, which are told apart by reference.</summary>
    private sealed class ByName<T>(IReadOnlyList<T> all, Func<T, string> nameOf) : JsonConverter<T>
    {
        public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.GetString() is var name && all.FirstOrDefault(one => nameOf(one) == name) is { } found
                ? found
                : throw new JsonException();

        public override T ReadAsPropertyName(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            Read(ref reader, typeToConvert, options);

        public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) => writer.WriteStringValue(nameOf(value));

        public override void WriteAsPropertyName(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
            writer.WritePropertyName(nameOf(value));
    }

    private sealed class Square : JsonConverter<long[,]>
    {
        public override long[,] Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
        {
            long[] cells = JsonSerializer.Deserialize<long[]>(ref reader, options)!;
            int side = (int)Math.Sqrt(cells.Length);
            var square = new long[side, side];
            Buffer.BlockCopy(cells, 0, square, 0, side * side * sizeof(long));
            return square;
        }

        public override void Write(Utf8JsonWriter writer, long[,] value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize(writer, value.Cast<long>().ToArray(), options);
    }
}
