using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace SleepBench.Scenarios.Checkpoints;

/// <summary>Writes a list of plain numbers, or of structs of them, as its bytes. A night has too many to spell out quickly.</summary>
internal sealed class PlainLists : JsonConverterFactory
{
    private static readonly Type[] ListKinds = [typeof(List<>), typeof(IReadOnlyList<>)];

    public override bool CanConvert(Type typeToConvert) =>
        ItemOf(typeToConvert) is { } item && Nullable.GetUnderlyingType(item) is null && IsPlain(item);

    public override JsonConverter CreateConverter(Type typeToConvert, JsonSerializerOptions options) =>
        (JsonConverter)Activator.CreateInstance(typeof(Bytes<,>).MakeGenericType(typeToConvert, ItemOf(typeToConvert)!))!;

    private static Type? ItemOf(Type list) =>
        list.IsSZArray ? list.GetElementType()
        : list.IsGenericType && ListKinds.Contains(list.GetGenericTypeDefinition()) ? list.GenericTypeArguments[0]
        : null;

    private static bool IsPlain(Type type) =>
        type.IsPrimitive
        || (
            type.IsValueType
            && type.GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic).All(field => IsPlain(field.FieldType))
        );

    private sealed class Bytes<TList, TItem> : JsonConverter<TList>
        where TList : class, IReadOnlyList<TItem>
        where TItem : struct
    {
        public override TList Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
        {
            if (
                reader.TokenType != JsonTokenType.String
                || !reader.TryGetBytesFromBase64(out byte[]? bytes)
                || bytes.Length % Unsafe.SizeOf<TItem>() != 0
            )
            {
                throw new JsonException();
            }

            var items = MemoryMarshal.Cast<byte, TItem>(bytes).ToArray();
            return items as TList ?? (TList)(object)new List<TItem>(items);
        }

        public override void Write(Utf8JsonWriter writer, TList value, JsonSerializerOptions options) =>
            writer.WriteBase64StringValue(MemoryMarshal.AsBytes<TItem>(value as TItem[] ?? [.. value]));
    }
}
